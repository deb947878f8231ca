export const HYPERLANE = 'hyperlane'

export const NONCE_SEQUENCE = 'nonce'
