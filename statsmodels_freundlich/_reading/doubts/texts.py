"""Every doubt in words: what was found, and then what to do.

In a text, {name} is one of the doubt's facts, {rows} its rows, and {0}, {1} its options as flags.
{remedies} are all options but the last, and {last} is that one.
"""

_DESORPTION = "desorption starts from a loaded sorbent, which the balance of ci and ce leaves out"
_AT_RISK = "or the result will be 1,000 times off"
_NO_COLUMN = "No column is recognised as {roles}."
_OFF = "{name!r} is {times:,.4g} times the balance of ci and ce{among}"
_IF_EXTRACTED = "If it was measured by extraction, give {0}."
_MIXES = "so one fit may mix different experiments."
_SEPARATE = "Give {remedies}. If the column is harmless, give {last}."
_STARTS_AGAIN = "The series of concentrations starts again at {rows}"
_NAME_THEM = "Add a column that names the isotherms, or give {0}."
_BAD_CELL = "In {rows}, column {name!r} holds {text!r}"
_UNKNOWN_UNIT = "Say what it comes to with --unit {key}=UNIT, such as mg/L, Bq/mL, g or mL."
_SEVERAL = "More than one column could be {role}: {names!r}."

TEXTS: dict[str, tuple[str, str]] = {
    "error": ("{text}", ""),
    "decoded": (
        "The file is not UTF-8, and was read as {encoding}.",
        "If its letters are garbled, give --encoding.",
    ),
    # ---- Sheets and tables
    "no table": (
        "No table is recognised, because no row has headers such as Ci and Ce above numbers. "
        "The first row has {first!r}.",
        "Give the table's cells with --range, as in --range A4:E9, and name its columns with "
        "--ci and --ce, or with --ce and --sorbed.",
    ),
    "empty recipe": ("The recipe has no table.", "Add one, or draft one with freundlich inspect."),
    "hidden sheets": ("Hidden sheets were skipped: {sheets!r}.", ""),
    "sheets without tubes": ("Sheets without a table of tubes were skipped: {sheets!r}.", ""),
    "sheets not in the recipe": ("The recipe does not read these sheets: {sheets!r}.", ""),
    "sheet skipped": (
        "Sheet {sheet!r} was skipped, because none of {headers!r} is recognised as {lacking}.",
        "If it holds tubes, give {0}.",
    ),
    "desorption sheet": (
        f"Sheet {{sheet!r}} is not fitted, because {_DESORPTION}.",
        "Choose the sheets with --sheet.",
    ),
    "desorption sheet fitted": (
        f"Sheet {{sheet!r}} is fitted as adsorption, but {_DESORPTION}.",
        "Choose the sheets with --sheet.",
    ),
    "other table": (
        "There is another table in {place}, which was not read.",
        "To read it, give {0}.",
    ),
    "time course": (
        "The table in {place} was not read, because it is a series in time and not an isotherm.",
        "To fit it, run freundlich kinetics.",
    ),
    "looks like kinetics": (
        "The table looks like a series in time, and not like an isotherm, because {name!r} is "
        "what was varied.",
        "To fit it, run freundlich kinetics on this file. If it is an isotherm, give {0}.",
    ),
    "no time course": ("The table in {place} was not read, because it is no series in time.", ""),
    "side by side": (
        "{count} tables stand side by side. The column {label!r} has their names.",
        "",
    ),
    "title again": (
        "The title {title!r} stands over several blocks, which are taken as replicates.",
        "If they are not, give each block a title of its own.",
    ),
    "tables differ": (
        "The tables in {first} and {second} differ: only one has {differing}.",
        "Make them alike, or choose one with --sheet or --range.",
    ),
    "rows past the range": (
        "The recipe's table {range} ends before {rows}, but the numbers go on there.",
        "If they are tubes, change the range in the recipe, or give --range.",
    ),
    "columns past the range": (
        "These columns lie outside the recipe's range {range}: {names!r}.",
        "",
    ),
    "transposed": (
        "The table has a row for each quantity, but it needs a column for each.",
        "Copy it in your spreadsheet, and paste it into a new sheet with Paste Special, Transpose.",
    ),
    "no rows": ("The table has a header but no rows.", "Fill in a row for each tube."),
    "no rows left": (
        "No row is left after choosing by {name!r}, whose values are {present!r}.",
        "Check --where.",
    ),
    "empty ce": (
        "Column {names!r} is empty.",
        "If it holds formulas, open the workbook and save it, so that their values are stored. "
        "The table must have a row for each tube, below its header.",
    ),
    # ---- Roles
    "no column": (_NO_COLUMN, "Give {flags}."),
    "likely column": (
        f"{_NO_COLUMN} The file suggests {{offered!r}}.",
        "If that is right, give {0}.",
    ),
    "no ci": (
        _NO_COLUMN,
        "Name the initial and the final concentration with --ci and --ce. If the table has ce "
        "and the sorbed amount X instead, name those with --ce and --sorbed. A quantity that "
        'must be worked out can be a formula, such as "=B * C / D".',
    ),
    "no ci in time": (
        "No column is recognised as ci.",
        'Give the concentration at the start, as in --ci "50 mg/L", or name its column.',
    ),
    "no ce, together": (_NO_COLUMN, "Give {0}. If those columns are not replicates, give {1}."),
    "no ce, apart": (_NO_COLUMN, "Give {0}. If those columns are replicates, give {1}."),
    "no condition": (_NO_COLUMN, "Give {flags}."),
    "not chosen": ("The recipe has no column for {role}.", "Give {0}, or add it to the recipe."),
    "no calibration": (
        "No column is recognised as ce. {name!r} is what an instrument showed, and it takes a "
        "calibration to make a concentration of that.",
        "Give the calibration as a formula, with its unit: {0}.",
    ),
    "ce by difference": (
        "No column is recognised as ce. It can be worked out from the amount that was added and "
        "the amount that was sorbed.",
        "If no solute was lost, give {0}.",
    ),
    "ce from decrease": (
        "No column is recognised as ce. It can be worked out from ci and {name!r}.",
        "If that column is what left the solution, give {0}.",
    ),
    "value from above": ("{Role} is {text}, as stated above the table in cell {address}.", ""),
    "value from titles": (
        "{Role} is taken from the caption or title of each block: {values}.",
        "If those numbers mean something else, give {flag}.",
    ),
    "other value in titles": (
        "{Role} is taken as {given}, but a caption or title says {values}.",
        "If that is right, leave out {flag}, and draft any recipe anew. Each block then gets the "
        "value that stands above it.",
    ),
    "other value above": (
        "{Role} is taken as {given}, but cell {address} above the table says {text}.",
        "If that cell is right, give {0}. A recipe can give each table its own value.",
    ),
    "no dose": (
        "No column is recognised as {missing}.",
        'Name a column or give a value, as in --mass "5 g" --volume "25 mL". You may give '
        "--mass-per-volume in place of both.",
    ),
    "sorbent by volume": (
        "No column is recognised as the mass. {name!r} seems to give the sorbent by its volume.",
        "Multiply it by the density in g/mL, or by 1 for a KF per litre of sorbent: {0}.",
    ),
    "several columns": (_SEVERAL, "Choose with {flag} COLUMN."),
    "several columns of ce": (
        _SEVERAL,
        "Choose with --ce COLUMN. If they are replicates, give {0}. If each is an isotherm of "
        "its own, give {1}. If they belong to different tables, choose one with --range.",
    ),
    "passed over: other unit": (
        "{taken!r} was taken for {role}, because {other!r} is the same in another unit.",
        "",
    ),
    "passed over: uncertainty": (
        "{taken!r} was taken for {role}, because {other!r} is small enough to be its uncertainty.",
        "",
    ),
    "several carbons": (
        "Several columns may be organic carbon.",
        "For KFoc, give --organic-carbon.",
    ),
    "no header after ce": (
        "The column after {name!r} has numbers but no header.",
        "If it holds replicates, give {0}. If it does not, give {1}.",
    ),
    "signal as ce": (
        "{name!r} was taken for ce, but it may be what an instrument showed.",
        "If it is, give the calibration as a formula: {0}. If it is a concentration, give {1}.",
    ),
    "unsure mass": (
        "{name!r} was taken for the mass of the dry sorbent in the tube, on which KF depends.",
        "If it is not, give --mass with the right column or value. If it is, give {1}.",
    ),
    "unsure volume": (
        "{name!r} was taken for the volume of the solution in the tube, on which KF depends.",
        "If it is not, give --volume with the right column or value. If it is, give {1}.",
    ),
    "dry mass": (
        "The mass that was taken may be that of the fresh sorbent, since {name!r} is smaller. KF "
        "should be per dry mass.",
        "To use that column, give {0}. If the mass is right, give {1}.",
    ),
    "moisture": (
        "The mass was not corrected for {name!r}. If it is that of the moist "
        "sorbent, KF is too low.",
        "If the moisture is a share of the moist mass, give {0}. If it is a share of the dry "
        "mass, give {1}. If the mass is dry already, give {2}.",
    ),
    "moisture stated": (
        "The file says {text!r}, but the mass was not corrected for that. If it is that of the "
        "moist sorbent, KF is too low.",
        "If the moisture is a share of the moist mass, give {0}. If it is a share of the dry "
        "mass, give {1}. If the mass is dry already, there is nothing to do.",
    ),
    "not in the formula": (
        "The file says {text!r}, but the formula for {role} does not have that number.",
        "Check that the formula is right for this file.",
    ),
    "spike volume": (
        "{name!r} was not added to {volume!r}.",
        "If the tube holds both, give {0}. If the volume includes it, give {1}.",
    ),
    "dilution stated": (
        "The file says {text!r}, but ce was not multiplied by that factor. If ce is that of the "
        "diluted solution, KF is wrong.",
        "To correct it, give {0}. If ce is corrected already, there is nothing to do.",
    ),
    "dry matter": (
        "The mass was not corrected for {name!r}. If it is that of the moist "
        "sorbent, KF is too low.",
        "To correct it, give {0}. If the mass is dry already, give {1}.",
    ),
    "dilution": (
        "ce was not multiplied by {name!r}. If ce is that of the diluted solution, KF is wrong.",
        "To correct it, give {0}. If ce is corrected already, give {1}.",
    ),
    "dilution by its numbers": (
        "{name!r} may be a dilution factor, because the tubes fall on one curve if ce is "
        "multiplied by it.",
        "To do that, give {0}. If it is something else, give {1}.",
    ),
    "blank": (
        "ce was not corrected for {name!r}.",
        "If that is a blank of the analysis, give {0}. If ce is corrected already, or if the "
        "sorbent released that solute, give {1}.",
    ),
    "blank beside a formula": (
        "The formula for ce does not use {name!r}.",
        "If that is a blank of the analysis, subtract it in the formula. If it is not, give {0}.",
    ),
    "dilution as a ratio": (
        "ce was not multiplied by {name!r}. If ce is that of the diluted solution, KF is wrong.",
        "Write the dilution as a factor, such as 10, and give --ce a formula that multiplies by "
        "it. If ce is corrected already, give {0}.",
    ),
    "ce and its difference": (
        "{name!r} was taken for ce, but it and {other!r} add up to ci. One of them is ci − ce.",
        "If {other!r} is what was left in solution, give {0}. If not, give {1}.",
    ),
    "ce may be a difference": (
        "{name!r} was taken for ce, but its header reads like ci − ce.",
        'If it is that, give --ce a formula such as "=A - B", with --unit. If not, give {1}.',
    ),
    # ---- Cells and units
    "not a number": (
        f"{_BAD_CELL}, which is not a number.",
        "Correct the cell, or leave that tube out with {0}. If the table ends above it, give "
        "--range.",
    ),
    "decimal mark": (
        f"{_BAD_CELL}, which may be {{point:g}} or {{comma:g}}.",
        "Say which is the decimal mark, with {0} or {1}.",
    ),
    "other decimal mark": (
        "The recipe has {stated!r} as the decimal mark, but the numbers in this file have "
        "{other!r}. The value of {text!r} depends on that.",
        "Give {0}, or {1} if the recipe is right.",
    ),
    "other unit": (f"{_BAD_CELL}, but the column is in another kind of unit.", "Use one unit."),
    "clock time": (
        f"{_BAD_CELL}, which looks like a time of day or a date.",
        "The fit needs the time since the start. Give it as a number, with its unit in the "
        'header, as in "Time (min)".',
    ),
    "mixed units": ("The columns for {role} differ in their units.", "Give them all one unit."),
    "unknown unit": ("The unit {written!r} of column {name!r} is unknown.", _UNKNOWN_UNIT),
    "garbled unit": (
        "The unit {written!r} of column {name!r} is unknown.",
        f"{_UNKNOWN_UNIT} If its letters are garbled, give --encoding.",
    ),
    "unit in doubt": (
        "The unit {written!r} of column {name!r} was read as {taken}, but it may mean {others}.",
        "Say which, as in {0} or {1}.",
    ),
    "no concentration": (
        "{unit} is no unit of concentration.",
        "Check --ce and --ci, or give --unit.",
    ),
    "inconvertible": (
        "{Role} is in {unit}, which cannot be converted to a unit that suits it.",
        "Check {flag}, or give --unit {key}=UNIT.",
    ),
    "inconvertible to ce": (
        "{Role} is in {unit}, which cannot be converted to go with {target}.",
        "Check {flag}. To convert it, give it a formula, and its new unit with --unit {key}=UNIT.",
    ),
    "no unit": (
        "{Role} has no unit, and a guess could put the result 1,000 times off.",
        "Put the unit in the header, or give it, as in {0}.",
    ),
    "no unit for a condition": (
        "{Role} has no unit.",
        "Put one of {units} in the header, or give it, as in {0}.",
    ),
    "no unit for carbon": (
        "Organic carbon has no unit.",
        "Give --unit organic_carbon=% (or fraction, or g/kg).",
    ),
    "too cold": (
        "The temperature comes to {kelvin:.4g} K, at which no water is liquid.",
        "If it is in degrees Celsius, give {0}.",
    ),
    "unit borrowed": (
        "{Role} has no unit, and is assumed to be in {unit}.",
        f"If it is not, give --unit {{key}}=UNIT, {_AT_RISK}.",
    ),
    "sorbed per kg": (
        "The sorbed amount has no unit, and is assumed to be per kg where ce is per L.",
        f"If it is per g, give {{0}}, {_AT_RISK}.",
    ),
    "ratio in kg/L": (
        "M/V has no unit, and is assumed to be in kg/L (the same as g/mL).",
        f"If it is in g/L, give {{0}}, {_AT_RISK}.",
    ),
    "bare ratio too large": (
        "M/V is about {ratio:.3g} and has no unit. In kg/L, that would be no slurry.",
        "Give its unit: --unit mass_per_volume=g/L, or L/kg if 5 stands for 1:5.",
    ),
    "no slurry": (
        "M/V comes to {ratio:.3g} kg/L, which is no slurry.",
        "Check --mass and --volume, and their units.",
    ),
    "dose without units": (
        "Mass and volume have no units, and {mass:.5g} in {volume:.5g} looks like {looks}.",
        "Give the units, as in {0}.",
    ),
    "dose units assumed": (
        "Mass and volume have no units, and are assumed to be in {assumed}. M/V is then about "
        "{ratio:.3g} kg/L.",
        f"If they are in {{rival}}, give {{0}}, {_AT_RISK}.",
    ),
    "volume as weight": ("The volume is a weight, and is taken as water: 1 g = 1 mL.", ""),
    "ci from dose": ("ci is a dose in {unit} of sorbent, and was multiplied by M/V.", ""),
    "carbon assumed": ("Organic carbon has no unit, and its unit is assumed to be {unit!r}.", ""),
    "carbon in doubt": (
        "Organic carbon has no unit, and its values leave that in doubt, so there is no KFoc.",
        "Give --unit organic_carbon=% (or fraction, or g/kg).",
    ),
    # ---- Rows
    "not tubes": ("Not read as a tube: {rows} ({reason}).", ""),
    "captions": ("The caption in {rows} names the tubes below it.", ""),
    "filtered": ("{kept:,} of {total:,} rows have {name} {sign} {values}.", ""),
    "all filtered": ("None of {total:,} rows has {name} {sign} {values}.", ""),
    "filled down": ("{name!r} is written once for each block, and was filled down.", ""),
    "exclusions unchecked": (
        "The recipe excludes {rows}, but does not say on which data that was decided.",
        "Check that it is meant for this file. Saving the recipe again with --out records that.",
    ),
    "statistics fitted": (
        "An average or the like seems to stand in {rows}, and is fitted as a tube.",
        "To leave it out, give {0}, or add it to skip in the recipe.",
    ),
    "marked rows": (
        "Column {name!r} has {labels!r} in {rows}, which seems to mark a tube that is not to be "
        "used. It is fitted all the same.",
        "To leave it out, give {0}. To keep it, give {1}.",
    ),
    "control": (
        "Column {name!r} has {labels!r} in {rows}, but that tube has solute and "
        "sorbent like any other.",
        "Give it a ci or a mass of 0, or leave it out with {0}. To fit it, give {1}.",
    ),
    "without sorbent": (
        "Column {name!r} has {labels!r} in {rows}, which looks like a control without sorbent. It "
        "is fitted as an ordinary tube.",
        "If it is a control, give it a mass of 0, or leave it out with {0}. To keep it, give {1}.",
    ),
    "desorption rows": (
        f"The tubes with {{labels!r}} in {{name!r}} are desorption, and are not "
        f"fitted: {_DESORPTION}.",
        "If they are adsorption, give {0}.",
    ),
    "maybe desorption": (
        "The tubes with {labels!r} in {name!r} are fitted as adsorption. If they are desorption, "
        f"KF is wrong: {_DESORPTION}.",
        "To leave them out, give {0}. To keep them, give {1}.",
    ),
    "desorption fitted": (
        f"{{names!r}} is fitted as adsorption. If it is desorption, KF is wrong: {_DESORPTION}.",
        "",
    ),
    "desorption columns": (f"{{names!r}} is not fitted, because {_DESORPTION}.", ""),
    # ---- Isotherms
    "more isotherms": (
        "Column {name!r} suggests several isotherms: {values}.",
        "Name what tells them apart, as in {0}, or pick rows with --where. If the column only "
        "marks replicates or levels, give {1}.",
    ),
    "more isotherms or series": (
        "Column {name!r} is a time with several values: {values}.",
        "To fit series in time, run freundlich kinetics on this file. To fit an isotherm for each "
        "time, give {0}. If the time does not matter, give {1}.",
    ),
    "more series": (
        "Column {name!r} suggests several series in time: {values}.",
        "Name what tells them apart, as in {0}. If the column only marks replicates, give {1}.",
    ),
    "column matters: differs": (
        "Column {name!r} has several values within one isotherm, and the sorption depends on the "
        f"value, {_MIXES}",
        _SEPARATE,
    ),
    "column matters: alike": (
        "Each label in column {name!r} has a whole series of tubes. These series are taken as "
        f"replicates, {_MIXES}",
        _SEPARATE,
    ),
    "column matters: time": (
        f"Column {{name!r}} is a time that varies within an isotherm, {_MIXES}",
        f"{_SEPARATE} To fit series in time, run freundlich kinetics.",
    ),
    "column matters: temperature": (
        f"Column {{name!r}} is a temperature that varies within an isotherm, {_MIXES}",
        f"{_SEPARATE} For the enthalpy of sorption, name it with --temperature.",
    ),
    "fitted together": ("Fitted together: {name} = {values}.", "To fit them apart, give {0}."),
    "many columns": (
        "{count:,} unused columns vary within an isotherm. Only the likeliest were checked for an "
        "effect on sorption.",
        "",
    ),
    "header again": (
        "The header is repeated above {rows}, as if another isotherm began.",
        f"{_NAME_THEM} If it is all one isotherm, remove the repeated header.",
    ),
    "series differs": (
        f"{_STARTS_AGAIN}, with other ce, as if another isotherm began.",
        f"{_NAME_THEM} If the series are replicates, give {{1}}.",
    ),
    "series differs, no levels": (
        f"{_STARTS_AGAIN}, on another curve, as if another isotherm began.",
        _NAME_THEM,
    ),
    "series again": (
        f"{_STARTS_AGAIN}. The series were taken as replicates.",
        "If they are not, give {0}.",
    ),
    "replicates differ": (
        "{names!r} are taken as replicates, but differ throughout.",
        "To fit each as an isotherm, give {0}. If they are replicates, give {1}.",
    ),
    "stray mark": (
        "In {name!r}, {alike} differ only by a stray mark, but are fitted apart.",
        "If they are one isotherm, spell them alike in the file.",
    ),
    # ---- The sorbed amount
    "units settled": ("{name!r} settles the units that are not stated: {units}.", ""),
    "fitted alone": (
        "There is no M/V, and the balance gives no constant one, so ce and {name!r} "
        "are fitted alone.",
        "",
    ),
    "recovered": (
        "{Role} is recovered from {name!r} and the balance. It is about {value:.4g} {unit}, and "
        "constant for the tubes that are fitted together.",
        "",
    ),
    "recovered without unit": (
        "{Role} is recovered from {name!r} and the balance. It is about {value:.4g} {unit}, if "
        "that column is per {per}.",
        f"If it is per {{other}}, give --mass and --volume, {_AT_RISK}.",
    ),
    "not recovered": (
        "{Role} cannot be recovered from {name!r}, because the balance gives no constant value "
        "for tubes that are fitted together.",
        "Give {0}.",
    ),
    "balance: agrees": ("{name!r} agrees with the balance of ci and ce.", ""),
    "balance: agrees but for units": (
        "{name!r} agrees with the balance of ci and ce, but cannot confirm the units.",
        "",
    ),
    "balance: rows": (
        "{name!r} is far from the balance of ci and ce in {rows}.",
        "Check the numbers there. The fit uses ci and ce.",
    ),
    "balance: other column": (
        f"{_OFF}. It agrees with the balance if {{other!r}} is {{role}}.",
        "For KF on that basis, give {0}.",
    ),
    "balance: unit": (
        f"{_OFF}, so a unit is wrong. If it is that of the mass, the volume or ce, "
        "KF is wrong too.",
        "Correct it with --unit, as in --unit mass=mg.",
    ),
    "balance: other dose": (
        f"{_OFF} in every tube, as if it came from another mass or volume.",
        f"Check --mass and --volume. {_IF_EXTRACTED}",
    ),
    "balance: more": (
        f"{_OFF} on average, which is more than left the solution.",
        f"Check ci, ce and their units. {_IF_EXTRACTED}",
    ),
    "balance: less": (
        f"{_OFF} on average, and rounding cannot explain the gaps. Solute may have been lost, "
        "which the fit counts as sorbed.",
        _IF_EXTRACTED,
    ),
    "sorbed contradicted": (
        "KF rests on {name!r}, which contradicts the balance of ci and ce that the rest of the "
        "file suggests.",
        "To fit that balance, give {0}. If {name!r} was measured by extraction, give {1}.",
    ),
}
