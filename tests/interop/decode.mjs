// Writes the point records of a LAZ or COPC file to standard output, as laz-perf decodes them.
import { readFileSync } from "node:fs";
import lazPerf from "laz-perf";

const file = readFileSync(process.argv[2]);
const decoder = await lazPerf.createLazPerf();
const format = file[104] & 0x3f;
const recordLength = file.readUInt16LE(105);
const record = decoder._malloc(recordLength);

function copyIn(bytes) {
  const address = decoder._malloc(bytes.length);
  decoder.HEAPU8.set(bytes, address);
  return address;
}

function readPoints(reader, count) {
  const records = Buffer.alloc(count * recordLength);
  for (let index = 0; index < count; index++) {
    reader.getPoint(record);
    records.set(decoder.HEAPU8.subarray(record, record + recordLength), index * recordLength);
  }
  return records;
}

function readWholeFile() {
  const reader = new decoder.LASZip();
  reader.open(copyIn(file), file.length);
  return [readPoints(reader, reader.getCount())];
}

// As a viewer does: node by node, from the hierarchy.
function* readPage(offset, size) {
  for (let entry = offset; entry < offset + size; entry += 32) {
    const start = Number(file.readBigUInt64LE(entry + 16));
    const length = file.readInt32LE(entry + 24);
    const count = file.readInt32LE(entry + 28);
    if (count < 0) {
      yield* readPage(start, length);
    } else if (count > 0) {
      const reader = new decoder.ChunkDecoder();
      reader.open(format, recordLength, copyIn(file.subarray(start, start + length)));
      yield readPoints(reader, count);
    }
  }
}

const isCopc = file.toString("latin1", 377, 381) === "copc";
const parts = isCopc ? readPage(Number(file.readBigUInt64LE(469)), Number(file.readBigUInt64LE(477))) : readWholeFile();
process.stdout.write(Buffer.concat([...parts]));
