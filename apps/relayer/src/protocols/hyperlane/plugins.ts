import { BuilderRegistry, type MetadataBuilder } from '@ferry/ism'
import { StartError } from '../../support/exit.ts'
import { errorText, plainText } from '../../support/text.ts'

/** The built-in builders, then each plug-in's default export: a builder or an array of them. */
export async function loadBuilders(plugins: readonly string[], cwd: string): Promise<BuilderRegistry> {
  const registry = new BuilderRegistry()
  const problems: string[] = []
  for (const plugin of plugins) {
    try {
      const { importPlugin } = await import('./import-plugin.ts')
      const loaded: { default?: MetadataBuilder | MetadataBuilder[] } = await importPlugin(plugin, cwd)
      if (!loaded.default) throw new Error('It must export a builder, or an array of them, as its default.')
      for (const builder of [loaded.default].flat()) registry.register(builder)
    } catch (error) {
      problems.push(`ismPlugins: cannot use ${plainText(plugin)}: ${errorText(error)}`)
    }
  }
  if (problems.length > 0) throw new StartError(problems)
  return registry
}
