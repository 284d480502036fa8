// Shows a chart that the server draws as SVG, at the width of its container.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { withQuery } from "../shared/address.js";
import { html } from "../shared/html.js";
import { SLOW_REQUEST, useFetch } from "../shared/polling.js";
import { useCampaign } from "./context.js";

// Sizes are rounded down to this many pixels, so that a small resize asks for no new chart.
const SIZE_STEP = 10;
// In pixels: below these a chart cannot be read, and above them it gains nothing.
const WIDTHS = { min: 280, max: 2400 };
const HEIGHTS = { min: 230, max: 480 };
// For the chart's axis titles and legend, and the page's foot.
const SPACE_AROUND_PLOT = 190;

const clampToStep = (pixels, { min, max }) =>
  Math.min(Math.max(SIZE_STEP * Math.floor(pixels / SIZE_STEP), min), max);

/**
 * Return the size to request. A wall screen has larger text, so its chart is drawn small and scaled
 * up.
 */
function sizeFor(holder, fillsScreen) {
  const zoom = Number.parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
  const width = clampToStep(holder.clientWidth / zoom, WIDTHS);
  const below = (innerHeight - holder.getBoundingClientRect().top - scrollY) / zoom;
  return { width, height: fillsScreen ? clampToStep(below - SPACE_AROUND_PLOT, HEIGHTS) : null };
}

/**
 * Draw the chart `file` of this campaign. With `fillsScreen`, it takes the window's free height.
 * @param {Record<string, any>} props
 */
export function Picture({ id, file, query, isSlow, fillsScreen }) {
  const { path, version } = useCampaign();
  const holder = useRef(/** @type {any} */ (null));
  const [size, setSize] = useState(/** @type {object | null} */ (null));
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setSize(sizeFor(holder.current, fillsScreen)));
    observer.observe(holder.current);
    return () => observer.disconnect();
  }, []);
  const asked = size && withQuery(`${path}/${file}`, { ...query, ...size });
  const { data, error } = useFetch(asked, {
    version,
    ...SLOW_REQUEST,
    ...(!isSlow && { cooldown: 0 }),
  });
  useLayoutEffect(() => {
    const drawing = data && new DOMParser().parseFromString(data, "image/svg+xml").documentElement;
    holder.current.replaceChildren(drawing ?? "");
  }, [data]);
  return html`<div id=${id} class="picture" hidden=${Boolean(error && !data)} ref=${holder}></div>
    ${error && !data && html`<p class="quiet">It cannot be drawn. ${error.message}</p>`}`;
}
