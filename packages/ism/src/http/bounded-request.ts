// A released entry point. Ferry's own code imports from `@ferry/io`.
export * from '@ferry/io/bounded-request'
