// Builds the workbench into dist/ and, with --serve, serves that.

import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { context } from "esbuild";
import { examples } from "./examples.js";

const TARGET = "wasm32-unknown-unknown";
const [web, project] = [import.meta.dirname, resolve(import.meta.dirname, "..")];
const [bound, dist] = [join(web, "bound"), join(web, "dist")];

/** @type {(program: string, ...words: string[]) => string} */
const run = (program, ...words) => execFileSync(program, words, { cwd: project, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();

if (!existsSync(run("rustc", "--print", "target-libdir", "--target", TARGET))) run("rustup", "target", "add", TARGET);
run("cargo", "build", "--locked", "--profile", "web", "--package", "puck-web", "--target", TARGET);
const built = resolve(project, process.env.CARGO_TARGET_DIR ?? "target", TARGET, "web", "puck_web.wasm");
run("cargo", "run", "--locked", "--profile", "quick", "--package", "puck-web-bind", "--features", "tool", "--", built, bound);
writeFileSync(join(bound, "examples.json"), JSON.stringify(examples(join(project, "models"))));

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
// The page unpacks it, so it is small on any server. With the name .gz, some would unpack it first.
writeFileSync(join(dist, "engine.bin"), gzipSync(readFileSync(join(bound, "engine_bg.wasm")), { level: 9 }));
for (const name of ["index.html", "icon.svg"]) copyFileSync(join(web, "src", name), join(dist, name));

const entryPoints = ["main.js", "worker.js", "style.css"].map((name) => join(web, "src", name));
const bundler = await context({ entryPoints, outdir: dist, bundle: true, minify: true, format: "esm", legalComments: "linked" });
await bundler.rebuild();
if (process.argv.includes("--serve")) {
  const { port } = await bundler.serve({ servedir: dist, host: "127.0.0.1" });
  console.log(`The workbench is at http://127.0.0.1:${port}/ until Ctrl-C. Any web server can serve ${dist}.`);
} else await bundler.dispose();
