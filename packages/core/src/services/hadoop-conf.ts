import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LochanError, messageOf } from '../base/error/lochan-error.js';
import type { OptionMap } from '../schema/options/table-options.js';

async function readProperties(path: string): Promise<[string, string][]> {
  const { parseXml, XmlElement } = await import('@rgrove/parse-xml');
  type Element = InstanceType<typeof XmlElement>;
  const children = (parent: Element | null, name: string) =>
    (parent?.children ?? []).filter((node): node is Element => node instanceof XmlElement && node.name === name);
  try {
    return children(parseXml(await readFile(path, 'utf8')).root, 'property').map((property) => {
      const text = (name: string) => children(property, name)[0]?.text.trim() ?? property.attributes[name] ?? '';
      return [text('name'), text('value')];
    });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    // The parser's later lines quote the file, which may hold passwords.
    throw new LochanError('invalid_option', `Cannot read ${path}: ${messageOf(error).split('\n')[0]}`);
  }
}

/** The properties of files such as `hdfs-site.xml`; later files win, and missing ones are empty. */
export async function readHadoopConf(folder: string | undefined, files: readonly string[]): Promise<OptionMap> {
  if (!folder) return {};
  const properties = new Map((await Promise.all(files.map((file) => readProperties(join(folder, file))))).flat());
  const expand = (value: string) => value.replace(/\$\{([^}]+)\}/g, (whole, name) => properties.get(name) ?? whole);
  return Object.fromEntries([...properties].map(([name, value]) => [name, expand(value)]));
}
