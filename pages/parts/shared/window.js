// The browser's half of window.py.

const AT_REST = 300; // milliseconds; a drag of the window's edge is reported once

export default function report({ data, setStateValue }) {
  let timer;
  const send = () => {
    const changed = Math.max(Math.abs(innerWidth - data.width), Math.abs(innerHeight - data.height));
    if (changed > data.tolerance) setStateValue("size", [innerWidth, innerHeight]);
  };
  const later = () => {
    clearTimeout(timer);
    timer = setTimeout(send, AT_REST);
  };
  send();
  addEventListener("resize", later);
  return () => {
    clearTimeout(timer);
    removeEventListener("resize", later);
  };
}
