// Sphinx's own weights, but a heading comes before its page, and a page that explains a word
// comes before one that only lists it.
var Scorer = {
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: {},
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
  score: ([page, , heading, , score]) => {
    if (heading) return score + 2;
    const isGenerated = ["docs/blocks", "docs/gallery", "docs/python-reference"].includes(page);
    return isGenerated ? Math.min(score, 4) : score;
  },
};
