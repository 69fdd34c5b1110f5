import { realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';

/** Resolves the symbolic links in as much of the path as exists. */
async function realPath(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch {
    return dirname(path) === path ? path : join(await realPath(dirname(path)), basename(path));
  }
}

/** The real path of `path`, taken from `folder`, unless it leads out of the folder. The file need not exist. */
export async function pathWithin(folder: string, path: string): Promise<string | undefined> {
  const base = await realPath(resolve(folder));
  const real = await realPath(resolve(base, path));
  const way = relative(base, real);
  return way.split(sep)[0] === '..' || isAbsolute(way) ? undefined : real;
}

/** The folder that a document may read other files from. */
export async function folderOf(file: string): Promise<string> {
  return dirname(await realPath(resolve(file)));
}
