from lexattr._reference.common.checksum import crc32 as crc32
