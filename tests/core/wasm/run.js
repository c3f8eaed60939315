// node run.js MODULE COMMAND PROGRAM INPUT [--as-live]: as `tuile COMMAND`, to standard output.
// There is no system behind the module: any call of WASI is an error.
const fs = require("fs");
const [path, command, program, input, live] = process.argv.slice(2);

const pieces = [];
const bytesAt = (at, size) => Buffer.from(new Uint8Array(wasm.memory.buffer, at, size));
const refuse = (_, name) => () => {
    throw new Error(`the module called ${name} of the system`);
};
const wasm = new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync(path)), {
    host: {
        write: (_, at, size) => pieces.push(bytesAt(at, size)) > 0,
        say: (at, size) => console.error(bytesAt(at, size).toString()),
    },
    wasi_snapshot_preview1: new Proxy({}, { get: refuse }),
}).exports;

function copyIn(bytes) {
    const at = wasm.room(bytes.length);
    new Uint8Array(wasm.memory.buffer, at).set(bytes);
    return at;
}

wasm._initialize();
const file = fs.readFileSync(input);
const done = wasm.run(command.charCodeAt(0), live !== undefined, copyIn(Buffer.from(program)),
                      copyIn(file), file.length);
process.stdout.write(Buffer.concat(pieces));
process.exitCode = done ? 0 : 1;
