// The kinds of asset. Each names its page, table and alert kinds, and has:
//   place(row), urgency(row)  where an asset is, and its order among those of one status
//   columns                   its list, specified as `tableColumn` takes them
//   keyFigures, parts, charts the page of one asset; a part is another table's rows for it
//   summaries                 tables shown under the list

const KINDS = [WIRE, RELAYS, EQUIPMENT, CONTACTORS, PANTOGRAPHS];
const assetsById = cached((kind) => new Map(rowsOf(kind.table).map((row) => [row[kind.id], row])));
