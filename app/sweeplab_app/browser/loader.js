// The module that Panel runs. It unpacks the others, which travel inside the component.

const loaded = new Map();

async function unpacked(archive) {
  const text = new Blob([archive]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(text).json();
}

/** An address for a module, whose relative imports are pointed at the addresses of the others. */
function addressOf(path, sources, addresses = new Map()) {
  if (!addresses.has(path)) {
    const linked = sources[path].replace(/ from "(\.[^"]+)";$/gm, (_, relative) => {
      const other = new URL(relative, `file:///${path}`).pathname.slice(1);
      return ` from "${addressOf(other, sources, addresses)}";`;
    });
    const named = `${linked}\n//# sourceURL=sweeplab/${path}`;
    addresses.set(path, URL.createObjectURL(new Blob([named], { type: "text/javascript" })));
  }
  return addresses.get(path);
}

async function load(archive) {
  const { modules, ...assets } = await unpacked(archive);
  const { show } = await import(addressOf("component.js", modules));
  return (context) => show(context, assets);
}

export async function render(context) {
  // Panel's name for Component._constants. It is here since internals.js is not yet unpacked.
  const { archive, digest } = context.model.esm_constants;
  if (!loaded.has(digest)) loaded.set(digest, load(archive));
  const show = await loaded.get(digest);
  show(context);
}
