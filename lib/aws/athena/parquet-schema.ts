/* Reads the start of a Parquet footer, which is a FileMetaData struct in Thrift's compact protocol. */

export type SchemaElement = { name: string; physical?: number; annotation?: number; children?: number };

type Value = number | string | Value[] | Struct | undefined;
type Struct = { [field: number]: Value };

const [I32, I64, BINARY, LIST, STRUCT] = [5, 6, 8, 9, 12];
const SCHEMA_FIELD = 2;

export function readSchemaElements(footer: Buffer): SchemaElement[] {
  let at = 0;
  const byte = () => footer.readUInt8(at++);
  const varint = (): number => {
    const low = byte();
    return low < 128 ? low : low - 128 + 128 * varint();
  };
  const struct = (lastField = Number.POSITIVE_INFINITY): Struct => {
    const fields: Struct = {};
    for (let field = 0; field < lastField; ) {
      const header = byte();
      if (header === 0) break;
      field += header >> 4;
      fields[field] = value(header & 15);
    }
    return fields;
  };
  const value = (type: number): Value => {
    if (type === I32 || type === I64) return varint() / 2;
    if (type === STRUCT) return struct();
    if (type === BINARY) {
      const length = varint();
      at += length;
      return footer.toString('utf8', at - length, at);
    }
    // The only other type in a schema is boolean, whose value lies in the field's header.
    if (type !== LIST) return undefined;
    const header = byte();
    return Array.from({ length: header >> 4 === 15 ? varint() : header >> 4 }, () => value(header & 15));
  };
  return (struct(SCHEMA_FIELD)[SCHEMA_FIELD] as Struct[]).map(
    (fields) => ({ physical: fields[1], name: fields[4], children: fields[5], annotation: fields[6] }) as SchemaElement,
  );
}
