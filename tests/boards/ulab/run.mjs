// node run.mjs FOLDER: runs FOLDER/main.py on MicroPython with ulab, with the folder's files at the root.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const build = new URL("node_modules/@micropython/micropython-webassembly-pyscript/", import.meta.url);
const { loadMicroPython } = await import(new URL("micropython.mjs", build));
const board = await loadMicroPython({ url: fileURLToPath(new URL("micropython-ulab.wasm", build)) });

function copy(from, to) {
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (entry.isDirectory()) {
      board.FS.mkdir(to + entry.name);
      copy(join(from, entry.name), `${to}${entry.name}/`);
    } else {
      board.FS.writeFile(to + entry.name, readFileSync(join(from, entry.name)));
    }
  }
}

copy(process.argv[2], "/");
try {
  board.runPython("import main");
} catch (error) {
  console.error(error.message); // uncaught, it would come with the whole minified module
  process.exit(1);
}
