//! Every kind of diagnostic. A test keeps docs/diagnostics.md in step with this list.

use crate::{Code, Severity};

macro_rules! codes {
    ($($constant:ident, $name:literal, $severity:ident, $meaning:literal, $remedy:literal;)*) => {
        impl Code {
            $(
                #[doc = $meaning]
                pub const $constant: Self = Self {
                    name: $name,
                    severity: Severity::$severity,
                    meaning: $meaning,
                    remedy: $remedy,
                };
            )*

            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$constant),*];
        }
    };
}

codes! {
    AS_READ, "data.as-read", Info,
        "How a table was read: its headings, sheet, units, names and dates.", "";
    AS_CLEANED, "data.as-cleaned", Info,
        "What a cleaning rule did, or had no need to do.", "";
    INVENTED, "data.invented", Critical,
        "A file's name says that its data are made up.",
        "Use real data before you quote a result.";
    DOUBTFUL_COLUMN, "data.doubtful-column", High,
        "Another column may be the one that was meant, or none names the sites.",
        "Name the column with --column ROLE=HEADING.";
    DOUBTFUL_UNIT, "data.doubtful-unit", High,
        "The numbers may be in another unit or on another scale than was assumed.",
        "Put the unit in the heading, or convert the column.";
    DECIMAL_MARK, "data.decimal-mark", High,
        "The file does not show whether a point or a comma marks decimals.",
        "Check the numbers in surveys.csv, and give --decimal if they are wrong.";
    MISSING_CODE, "data.missing-code", High,
        "A count such as 999 recurs, and may mean that there was no count.",
        "Give --missing CODE if it does.";
    ENCODING, "data.encoding", Low,
        "The file's code page was guessed.",
        "Give --encoding if names look wrong.";
    TIME_ZONE, "data.time-zone", Low,
        "Times were read in UTC, which can move a survey into another month or year.",
        "Store dates with no time zone.";
    INVALID_ROWS, "data.invalid-rows", High,
        "Rows with invalid values were skipped.",
        "Correct them; audit.csv lists each.";
    INCOMPLETE_ROWS, "data.incomplete-rows", High,
        "Rows that lack a value were left out.",
        "Fill in what they lack.";
    REPEATS, "data.repeats", High,
        "A site has several counts on one date, which may be parts or corrections.",
        "Name the column that tells them apart, or remove the old row.";
    ABSENCES, "data.absences", High,
        "Some visits have no row for a species, which may or may not mean that none was found.",
        "Give --absent zero or --absent unknown.";
    ZONES, "data.zones", High,
        "A site's zones overlap, or differ from one survey to the next.",
        "Give each zone's area, or make each zone a site.";
    TYPING_SLIP, "data.typing-slip", High,
        "A count, area or year is far from the others.",
        "Check it against the source.";
    TOTAL_AS_SITE, "data.total-as-site", High,
        "A site looks like the total of other sites.",
        "Remove it, or its animals are counted twice.";
    SIMILAR_NAMES, "data.similar-names", High,
        "Two names differ so little that they may be one.",
        "Correct one, or join them with --aliases.";
    STATEMENT_UNUSED, "data.statement-unused", High,
        "The table of statements lacks a species, or has a column that is no statement.",
        "Check the spellings.";
    AS_FITTED, "model.as-fitted", Info,
        "How the model was suited to these data.", "";
    OPTION_UNUSED, "model.option-unused", Low,
        "An option or a column has no part in this fit.",
        "Check that the options are the ones that you meant.";
    INDEX_ONLY, "model.index-only", High,
        "The result is an index of site density, and not criterion A's change in numbers.",
        "Use `loxo assess`, or a model that gives numbers.";
    INDEX_AGAINST_COUNTS, "model.index-against-counts", High,
        "The index and the total of the counts disagree.",
        "Use `loxo assess` for the change in numbers.";
    SIZES_PART, "model.sizes-part", High,
        "Large and small sites go different ways, and the result leans towards the small.",
        "Use `loxo assess`, or give large sites a group of their own.";
    INDEX_FAR_FROM_SITES, "model.index-far-from-sites", High,
        "The index is far from the trend of the median site.",
        "Quote both.";
    INDEX_OR_NUMBERS, "model.index-or-numbers", High,
        "The series may be numbers of animals to add up, or indices.",
        "Say which with --counts.";
    NONE_THERE, "model.none-there", High,
        "The surveyed sites have no animals at one end of the period.",
        "Check that each zero is a survey that found nothing, and whether animals live elsewhere.";
    CONFOUNDED, "model.confounded", High,
        "A change of method, or a covariate, cannot be told from a change in numbers.",
        "Add counts made both ways in the same years, or assess each period alone.";
    LEFT_OUT, "model.left-out", High,
        "Groups or sites that the model cannot use were left out.",
        "Check that a site has one name in all its years, or use another model.";
    MIXED_SPECIES, "model.mixed-species", High,
        "Several species are assessed as one.",
        "Give --by species.";
    FEW_SITES, "model.few-sites", High,
        "Too few sites or countries show a trend to say how they differ.",
        "Do not extend the result to other places, and compare other priors.";
    FEW_COUNTS, "model.few-counts", High,
        "The counts are too few to fix a rate, or to tell it from error.",
        "Compare other priors, and quote the interval.";
    WIDE_PRIOR, "model.wide-prior", High,
        "A wide prior is known to bias this model.",
        "Use the default prior.";
    ZEROS_LEFT_OUT, "model.zeros-left-out", Low,
        "The model cannot fit zeros.",
        "Use a model that fits them.";
    ZERO_AT_END, "model.zero-at-end", High,
        "A site starts or ends with a zero that the model cannot see.",
        "Use a model that fits zeros.";
    STEEP_ZERO, "model.steep-zero", High,
        "A count goes to or from zero in one large step.",
        "Leave the zero blank if it means \"not counted\".";
    LATE_START, "model.late-start", High,
        "Much of the total is at late sites, whose change the model understates.",
        "Compare a wider start_sd, and another model.";
    NOT_CONVERGED, "chains.not-converged", Critical,
        "The chains missed a convergence rule.",
        "Try more draws and warm-up, a simpler model, or fewer groups.";
    RETROSPECTIVE_NOT_CONVERGED, "chains.retrospective-not-converged", Low,
        "A retrospective fit missed a rule, so its verdict and Mohn's rho are unsound.",
        "Try more draws, or fewer retrospective years.";
    DIVERGENCES, "chains.divergences", Low,
        "Under 1% of the draws diverged.",
        "Compare the tails under another seed.";
    LOW_ENERGY, "chains.low-energy", Low,
        "A chain's E-BFMI is low, so it may have missed the tails.",
        "Try more warm-up, or a simpler model.";
    TREE_DEPTH, "chains.tree-depth", Info,
        "Some draws reached the largest tree depth, which costs only time.", "";
    RETRIED, "chains.retried", Info,
        "A try fell short, and the fit was run again at greater length.", "";
    AS_SET, "window.as-set", Info,
        "Where the window lies, and how it was chosen.", "";
    NOT_GENERATIONS, "window.not-generations", High,
        "The period is not the criterion's three generations.",
        "Give a generation length.";
    SHORT_PERIOD, "window.short", High,
        "The period is under the criterion's least window of ten years.",
        "Give a generation length.";
    CAUSES_UNKNOWN, "window.causes-unknown", High,
        "A1 needs causes that are understood, reversible and have ceased.",
        "Use A2 unless you can show all three.";
    BEFORE_DATA, "window.before-data", High,
        "Over a tenth of the window lies before the data.",
        "Quote both assumptions, or consider A4.";
    SURVEYS_UNUSED, "window.surveys-unused", High,
        "Years with surveys are taken as unchanged.",
        "Start the period earlier.";
    AFTER_DATA, "window.after-data", High,
        "The whole period lies after the last survey.",
        "End it earlier, or use A3.";
    EXTRAPOLATED, "window.extrapolated", High,
        "Over a tenth of the period lies outside the surveys.",
        "Choose years nearer to the surveys.";
    LATE_SITES, "window.late-sites", High,
        "Most of the starting total is carried back from later surveys.",
        "Start the period later.";
    ABANDONED_SITES, "window.abandoned-sites", High,
        "Much of the final total is carried forward from old surveys.",
        "End the period earlier, or add newer counts.";
    PROJECTED, "window.projected", Low,
        "Years after the last survey are projected.",
        "Compare the result with and without a ceiling.";
    PROJECTION_DECIDES, "window.projection-decides", High,
        "The years after the last survey change the category.",
        "Quote the verdict at the last survey, or add newer counts.";
    UNCHECKED_GROWTH, "window.unchecked-growth", High,
        "A projection grows far past any fitted total.",
        "Set a ceiling.";
    SMALL_POPULATION, "listing.small-population", High,
        "The sites hold under 10,000 animals, and criteria C and D were not assessed.",
        "State what was counted, or the size of the whole population.";
    WHOLE_POPULATION, "listing.whole-population", High,
        "The category rests on the sites holding all of the population.",
        "Give --mature-individuals if they are a sample.";
    SCALED_COUNTS, "listing.scaled-counts", High,
        "The size of the population is from counts with decimals, which may be in thousands.",
        "State their scale with --multiplier.";
    SAMPLED_SUBPOPULATIONS, "listing.sampled-subpopulations", High,
        "C2a takes the shares of the subpopulations from sites that hold little of the population.",
        "Leave the subpopulations out unless the sites are a fair sample of them all.";
    SIZE_CONFLICT, "listing.size-conflict", High,
        "The sites alone hold more animals than the stated size of the population allows.",
        "Check --mature-individuals and --counts.";
    DECLINE_IN_DOUBT, "listing.decline-in-doubt", High,
        "The category rests on a continuing decline that the counts leave in doubt.",
        "State it with --continuing-decline, from what else is known.";
    EXTINCTION_RISK, "listing.extinction-risk", High,
        "Criterion E carries a short series over as much as 100 years.",
        "Use a population viability analysis before you list under E.";
    PATTERN_EXACT, "pattern.exact", High,
        "The estimates have no limits, so the result shows none of their error.",
        "Give each estimate's lower and upper limits, or its standard error.";
    PATTERN_DECIDES, "pattern.decides", High,
        "Another pattern, a regression, or another view of the unseen years gives another category.",
        "Justify the pattern from the threats, and quote both.";
    PATTERN_RUNAWAY, "pattern.runaway", High,
        "A site is carried far beyond any of its estimates.",
        "Add an earlier estimate, or give --before-data unchanged.";
    PATTERN_MANY, "pattern.many-estimates", High,
        "There are enough counts for a model, which tells a trend from their noise.",
        "Leave out --pattern.";
    PIKE_NO_TREND, "pike.no-trend", Low,
        "There are too few carcasses for the trend model.",
        "Add sites or years.";
    PIKE_POOLED_REGIONS, "pike.pooled-regions", High,
        "Regions that CITES fits apart are pooled.",
        "Choose one with --region.";
    PIKE_THIN_YEAR, "pike.thin-year", Low,
        "A last year rests on few reports.",
        "Set the last year with --to.";
    PIKE_FEW_CARCASSES, "pike.few-carcasses", Low,
        "Some sites have too few carcasses to fix their growth.",
        "Use only the sites that sites.csv does not flag.";
    PIKE_CAPPED, "pike.capped", High,
        "PIKE is above its cap, so killing may be understated.",
        "Take those sites' killing as a lower limit.";
    PIKE_GAPS, "pike.gaps", High,
        "Counted sites have years without data, so totals are too low.",
        "Take those years' totals as lower limits.";
    PIKE_DEFAULT_RATES, "pike.default-rates", Low,
        "The vital rates are those of savanna elephants.",
        "Give --mortality and --recruitment.";
    OFFTAKE_NOT_ESTIMATED, "offtake.not-estimated", Low,
        "A trend, a fit or the steady offtake could not be had.",
        "Check the years and numbers, or widen the bounds.";
    OFFTAKE_SURVEYS_UNUSED, "offtake.surveys-unused", Low,
        "Surveys before the first kills are not used.",
        "Give earlier kills.";
    OFFTAKE_AT_BOUND, "offtake.at-bound", High,
        "A parameter is set by its bound, and not by the surveys.",
        "Widen the bound, or justify it.";
    OFFTAKE_POOR_FIT, "offtake.poor-fit", High,
        "The model misses the surveys, or nothing tests it.",
        "Check the kills and variances, or add surveys.";
    LONGEVITY_UNUSED, "longevity.unused", Low,
        "A table gives nothing for a group.",
        "Check its labels and ages.";
    LONGEVITY_INCONSISTENT, "longevity.inconsistent", Low,
        "A printed life expectancy does not follow from its table.",
        "Check the table against its source.";
    LONGEVITY_OPEN_ENDED, "longevity.open-ended", High,
        "A life table or fecundity schedule stops while lives or births go on.",
        "Add rows for the later ages.";
    DIFF_UNLIKE, "diff.unlike", High,
        "The two results differ in their periods or models.",
        "Give both the same settings.";
    DIFF_OUT_OF_DATE, "diff.out-of-date", High,
        "The last run did not bring the result up to date.",
        "See what `loxo status` says.";
}
