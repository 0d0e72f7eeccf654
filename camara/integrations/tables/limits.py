"""How much a file may hold. The largest real one, CENACE's half month, has a million rows."""

MEBIBYTE = 2**20

MAX_FILE_BYTES = 512 * MEBIBYTE
MAX_ROWS = 5_000_000
MAX_TITLE_ROWS = 100
MAX_COLUMNS = 1_000
MAX_LINE_CHARACTERS = 100_000
MAX_CELL_CHARACTERS = 1_000

MAX_INTEGER_DIGITS = 15
MAX_DECIMALS = 20

# A reply, a web page and an .xls are parsed whole, in memory.
MAX_WHOLE_BYTES = 32 * MEBIBYTE
MAX_NESTING = 32

MAX_SHEETS = 100
MAX_WORKBOOK_PARTS = 2_000
MAX_UNZIPPED_BYTES = 1024 * MEBIBYTE
# A workbook's shared texts and styles are kept in memory, unlike its sheets.
MAX_KEPT_PART_BYTES = 64 * MEBIBYTE
# Excel's own limit is 65,490 cell styles.
MAX_STYLES = 100_000
# The XML parser remembers each distinct name of an element or attribute. Excel has some hundreds.
MAX_XML_NAMES = 10_000
# Real sheets shrink 10 to 30 times when zipped.
MAX_EXPANSION = 100
