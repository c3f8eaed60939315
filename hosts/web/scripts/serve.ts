// serve FOLDER [PORT] [PATH]: serves the files of a folder on loopback, under that path.
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";

const USUAL_PORT = 8440;
const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css",
  ".js": "text/javascript",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
  ".wasm": "application/wasm",
};

const [folder = ".", wanted = "", base = "/"] = process.argv.slice(2);

/** Only a name that the folder lists is served, so no path leads out of it. */
function read(name: string): Buffer | undefined {
  try {
    return readdirSync(folder).includes(name) ? readFileSync(join(folder, name)) : undefined;
  } catch {
    return undefined; // It is being built anew.
  }
}

const server = createServer(({ url = "" }, response) => {
  const path = url.replace(/\?.*/, "");
  const name = path.startsWith(base) ? path.slice(base.length) || "index.html" : "";
  const content = read(name);
  response.writeHead(content ? 200 : 404, {
    "Content-Type": (content && TYPES[extname(name)]) || "text/plain",
    "Cache-Control": "no-cache",
  });
  response.end(content ?? "Not found\n");
});

server.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EADDRINUSE" && wanted === "") {
    server.listen(0, "127.0.0.1");
    return;
  }
  console.error(`playground: cannot serve on port ${wanted}: ${error.message}`);
  process.exit(1);
});
server.on("listening", () => {
  const { port } = server.address() as AddressInfo;
  console.log(`The playground is at http://127.0.0.1:${port}${base} until Ctrl-C.`);
});
server.listen(wanted === "" ? USUAL_PORT : Number(wanted), "127.0.0.1");
