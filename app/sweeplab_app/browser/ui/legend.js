// The legend, whose keys switch the layers.

const nameOf = (toggle) => toggle.dataset.layer;

export function setUpLegend({ shell, screen }) {
  const toggles = shell.all(".layer");
  const order = [...new Set([...shell.settings.usual_layers, ...toggles.map(nameOf)])];
  for (const toggle of toggles) {
    toggle.onclick = () => {
      const shown = (name) => screen.state.layers.includes(name) !== (name === nameOf(toggle));
      screen.set({ layers: order.filter(shown) });
    };
  }
  screen.watch(["layers"], ({ layers }) => {
    for (const toggle of toggles) toggle.ariaPressed = layers.includes(nameOf(toggle));
  });
}
