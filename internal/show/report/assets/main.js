// The page as a whole.

/** @param {Results} results @returns {Child[]} */
function page({ title, subtitle, facts, notes, thinned, totals, observed, regions, space, noSpace, noiseless, voltage, engine, sweep, model }) {
  chooseTimeUnit((totals ?? sweep)?.times.at(-1) ?? 0);
  const scene = space && sceneOf(space.shape), inside = space && scene && hiddenPoint(space, scene);
  const chemistry = totals?.names.length !== 0; // a passive cable has no species
  const picture = !chemistry ? null : noSpace ? el("p", { class: "hint", style: "margin-top:12px" }, noSpace)
    : space && scene && spaceCard(space, scene, inside, Boolean(totals?.sd), Boolean(totals?.uneven), noiseless);
  return [
    el("h1", {}, title), el("p", { class: "subtitle" }, subtitle), factList(facts),
    ...(notes ?? []).map(note => el("p", { class: "note" }, note)),
    thinned && el("p", { class: "note thinned" }, el("b", {}, "Thinned to keep this file small. "), `${thinned.join(" ")} The result files hold everything.`),
    voltage && voltageCard(voltage, space, scene, inside),
    inside && picture, // a cell with compartments opens on its section
    observed && curvesCard("observed", "Observations", "What the model observes, over time.", observed),
    chemistry && totals && curvesCard("totals", "Totals", "The molecules of each species over time.", totals),
    chemistry && regions && totals && regionsCard(regions, totals),
    !inside && picture,
    ...(sweep ? sweepPart(sweep) : []),
    ...(model ? modelPart(model) : []),
    ...(engine ? enginePart(engine, space?.partition && scene ? partitionCard(space, space.partition, scene) : null) : []),
  ];
}

/** Settles once the page is built. */
const ready = readDocument().then(results => {
  fill(document.getElementsByTagName("main")[0], {}, [...page(results), tip]);
}).catch(error => {
  document.body.prepend(el("p", { class: "note" }, `This report could not be drawn (${error}). It needs a browser from 2023 or later; pnsm report makes the file again.`));
  throw error;
});
