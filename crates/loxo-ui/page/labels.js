// The flags that most assessors need, in their words. Every other flag is shown as --help has it.

export const MAIN = {
  "generation-length": {
    label: "Generation length (years)",
    help: "Such as 9.9, or a range such as 8-12. Without it you get a trend, and no category for it.",
    kind: "value",
  },
  counts: {
    label: "What was counted",
    help: "Mature individuals and pairs take the sites as the whole population, for criteria C and D.",
    choices: {
      mature: "Mature individuals",
      pairs: "Breeding pairs",
      individuals: "Animals of any age",
      index: "An index of abundance",
    },
  },
  to: { label: "Assessment year", help: "By default, the year of the last survey." },
  statements: {
    label: "Statements by species",
    help: "For several species: a table with columns such as species, generation_length and counts. Its filled cells replace what you state here.",
  },
};

export const CRITERIA = {
  "mature-individuals": {
    label: "Mature individuals in the whole population",
    help: "Where the sites are a sample: a number, or a range such as 1200-1800.",
  },
  "mature-share": { label: "Share that are mature" },
  multiplier: { label: "Scale of the counts" },
  subpopulations: {
    label: "Subpopulations",
    help: "For C2a, unless a column headed subpopulation has them.",
    choices: { one: "All the animals are in one", sites: "Each site is one" },
  },
  "continuing-decline": {
    label: "Continuing decline",
    help: "For C1 and C2. By default the counts decide.",
    choices: { yes: "Yes", no: "No" },
  },
  projection: {
    label: "Future to adopt",
    help: "recent, long-term, or percent a year such as -2.5. It lets A3, A4, a projected C1 and E into the listing.",
  },
  "causes-ceased": { label: "The causes have ceased" },
  "extreme-fluctuations": { label: "Extreme fluctuations" },
  basis: { label: "Basis of the reduction" },
  "quasi-extinction": { label: "Quasi-extinction level" },
};

export const OTHER = {
  pattern: {
    label: "Arithmetic for two or three estimates",
    choices: { exponential: "Exponential", linear: "Linear" },
  },
  title: { label: "Title of the report" },
  "taxon-id": { label: "Taxon's ID in SIS" },
};

export const READING = {
  where: { label: "Only some rows" },
  "log-se": { label: "Table of standard errors" },
  missing: { label: "Codes for no count" },
  "skip-invalid": { label: "Leave out rows with bad values" },
};

/** The roles that can be given to a column from a list. */
export const ROLES = [
  "count",
  "site",
  "year",
  "species",
  "month",
  "zone",
  "area",
  "effort",
  "method",
  "subpopulation",
  "se",
  "cv",
  "lower",
  "upper",
];
