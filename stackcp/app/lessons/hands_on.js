// Streamlit calls this whenever the data or the theme changes; a picture is built only once.

const PICTURES = {orders: ordersPicture, lottery: lotteryPicture};
const mounted = new WeakMap();

export default function ({parentElement, data, setStateValue}) {
  if (!mounted.get(parentElement)?.root.isConnected) {
    const root = Object.assign(document.createElement("div"), {className: "lesson-picture"});
    parentElement.append(root);
    const picture = PICTURES[data.picture](root, data, (...change) => mounted.get(parentElement).send(...change));
    const watcher = new ResizeObserver(() => root.offsetWidth && picture.draw());
    watcher.observe(root);
    mounted.set(parentElement, {root, picture, watcher});
  }
  const {root, picture, watcher} = Object.assign(mounted.get(parentElement), {send: setStateValue});
  picture.update(data);
  if (root.offsetWidth) picture.draw();
  return () => {
    watcher.disconnect();
    root.remove();
  };
}
