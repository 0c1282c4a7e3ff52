// Serves the built workbench on a free port, as plainly as any server for files would.

import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join, resolve } from "node:path";
import { gzipSync } from "node:zlib";

const dist = resolve(import.meta.dirname, "../../web/dist");
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

export const compressedSize = () => readdirSync(dist).reduce((sum, name) => sum + gzipSync(readFileSync(join(dist, name))).length, 0);

// It lies in a folder, as it would on a lecturer's site.
export async function serve() {
  const files = new Map(readdirSync(dist).map((name) => [`/course/${name}`, name]));
  const server = createServer((request, response) => {
    const name = files.get(request.url === "/course/" ? "/course/index.html" : request.url);
    response.writeHead(name ? 200 : 404, { "Content-Type": TYPES[extname(name ?? "")] ?? "application/octet-stream" });
    response.end(name && readFileSync(join(dist, name)));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening).unref());
  return `http://127.0.0.1:${server.address().port}/course/`;
}
