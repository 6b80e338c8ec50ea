package filetype

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
)

// isoOffset is where a CD's first volume descriptor is.
const isoOffset = 16 * 2048

type format struct {
	matches func(head []byte) bool
	Type
}

func match(list []format, head []byte) Type {
	for _, f := range list {
		if f.matches(head) {
			return f.Type
		}
	}
	return Type{}
}

// formats lists the types that can be recognised with confidence, even with their bytes swapped.
func formats() []format {
	return []format{
		// A tar archive starts with a file's name, which could look like any magic number.
		{isTar, archive("tar", "a tar archive", "tar -xf")},

		{magic(0, "\x7fELF"), other("an ELF file")},
		{isCOFF, other("a COFF file for the 88000")},
		{magic(1, "\x99\x01\x07", "\x99\x01\x08", "\x99\x01\x0b"), other("an a.out file for the 88000")},
		{magic(0, "aviion snapshot "), Type{Other, "", "an aviion snapshot", "give it to --restore"}},
		{magic(0, "# aviion trace "), Type{Other, "", "an aviion trace", "give it to aviion trace"}},

		{magic(0, "\x1f\x8b\x08"), compressed(Gzip, "gzip -d")},
		{isZstd, compressed(Zstd, "zstd -d")},
		{isCompress, compressed("compress", "uncompress or gzip -d")},
		{isPack, compressed("pack", "gzip -d")},
		{isBzip2, compressed("bzip2", "bzip2 -d")},
		{magic(0, "\xfd7zXZ\x00"), compressed("xz", "xz -d")},
		{magic(0, "\x5d\x00\x00\x80\x00\xff\xff"), compressed("lzma", "xz -d")},
		{magic(0, "LZIP\x01"), compressed("lzip", "lzip -d")},
		{magic(0, "\x04\x22\x4d\x18"), compressed("lz4", "lz4 -d")},
		{magic(0, "PK\x03\x04"), Type{Compressed, "zip", "a zip archive", "extract its files with unzip"}},
		{magic(0, "7z\xbc\xaf\x27\x1c"), Type{Compressed, "7z", "a 7z archive", "extract its files with 7z x"}},
		{magic(0, "Rar!\x1a\x07"), Type{Compressed, "RAR", "a RAR archive", "extract its files with unrar x"}},

		{isCpio, archive("cpio", "a cpio archive", "cpio -id")},
		{magic(0, "!<arch>\n"), archive("ar", "a library archive", "ar x")},
		{isDump, archive("dump", "a dump archive of a file system", "restore -rf")},
		{magic(0, "# PaCkAgE DaTaStReAm"), archive("pkg", "a System V package archive", "pkgtrans")},

		{magic(0, "QFI\xfb"), virtualDisk("qcow")},
		{magic(0, "KDMV"), virtualDisk("VMDK")},
		{magic(0, "conectix"), virtualDisk("VHD")},
		{magic(0, "vhdxfile"), virtualDisk("VHDX")},
		{magic(64, "\x7f\x10\xda\xbe"), virtualDisk("VDI")},
		{magic(0, "MComprHD"), Type{DiskContainer, "CHD", "a disk image in CHD format", "convert it with chdman extractraw"}},
		{
			magic(0, "\x00\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\x00\x00\x02\x00"),
			Type{DiskContainer, "BIN/CUE", "a CD image with 2352-byte sectors", "convert it to an ISO image with bchunk"},
		},
		{
			magic(isoOffset+1, "CD001\x01"),
			Type{Archive, "ISO 9660", "an ISO 9660 CD image", "attach it with --cdrom, or extract its files with bsdtar -xf"},
		},
	}
}

// foreignFormats lists programs that an 88000 cannot run. Most have a short magic number.
func foreignFormats() []format {
	return []format{
		{magic(0, "#!"), other("a script")},
		{magic(0, "MZ"), other("a DOS or Windows program")},
		{magic(0, "\xca\xfe\xba\xbe"), other("a universal Mach-O or Java class file")},
		{magic(0, "\xcf\xfa\xed\xfe\x07"), other("a Mach-O file for x86-64")},
		{magic(0, "\xcf\xfa\xed\xfe\x0c"), other("a Mach-O file for ARM64")},
		{magic(0, "\xce\xfa\xed\xfe", "\xfe\xed\xfa\xce"), other("a Mach-O file")},
		{magic(0, "\x4c\x01"), other("a COFF file for x86")},
		{magic(0, "\x01\x50"), other("a COFF file for the 68000")},
		{magic(0, "\x01\x60", "\x62\x01"), other("a COFF file for MIPS")},
		{magic(0, "\x01\xdf"), other("a COFF file for POWER")},
		{magic(0, "\x83\x01"), other("a COFF file for Alpha")},
		{magic(0, "\x07\x01", "\x08\x01", "\x0b\x01"), other("a little-endian a.out file, as for the VAX or x86")},
	}
}

func compressed(name, command string) Type {
	return Type{Compressed, name, "a file packed by " + name, "unpack it with " + command}
}

func archive(name, description, command string) Type {
	return Type{Archive, name, description, "extract its files with " + command}
}

func virtualDisk(name string) Type {
	return Type{DiskContainer, name, "a disk image in " + name + " format", "convert it with qemu-img convert -O raw"}
}

func other(description string) Type { return Type{Class: Other, Description: description} }

// magic matches a file that has one of some strings at an offset.
func magic(offset int, choices ...string) func([]byte) bool {
	return func(head []byte) bool { return has(head, offset, choices...) }
}

func has(head []byte, offset int, choices ...string) bool {
	return slices.ContainsFunc(choices, func(s string) bool {
		return len(head) >= offset+len(s) && string(head[offset:][:len(s)]) == s
	})
}

// isCOFF also wants a small count of sections and an executable's optional header.
func isCOFF(head []byte) bool {
	return has(head, 0, "\x01\x6d\x00", "\x01\x61\x00") && has(head, 16, "\x00") && !has(head, 17, "\x00")
}

// isZstd also accepts a file that starts with any of the 16 skippable frames.
func isZstd(head []byte) bool {
	return has(head, 0, "\x28\xb5\x2f\xfd") || has(head, 1, "\x2a\x4d\x18") && head[0]&0xf0 == 0x50
}

// isCompress checks the third byte too, which gives the size of the longest code.
func isCompress(head []byte) bool {
	return len(head) > 2 && has(head, 0, "\x1f\x9d") && head[2]&0x7f >= 9 && head[2]&0x7f <= 16
}

// isPack checks the depth of the Huffman tree too.
func isPack(head []byte) bool {
	return len(head) > 6 && has(head, 0, "\x1f\x1e") && head[2] < 0x10 && head[6] >= 1 && head[6] <= 25
}

// isBzip2 also wants the magic number of a block or of the end, since text can start with "BZh".
func isBzip2(head []byte) bool {
	return has(head, 0, "BZh") && has(head, 4, "1AY&SY", "\x17\x72\x45\x38\x50\x90")
}

// isTar goes by the header's checksum, since archives from before POSIX have no magic number.
func isTar(head []byte) bool {
	const headerSize, sumOffset, sumSize = 512, 148, 8
	if len(head) < headerSize || bytes.IndexByte(head[:headerSize], 0) <= 0 {
		return false
	}
	want, err := strconv.ParseInt(strings.Trim(string(head[sumOffset:][:sumSize]), " \x00"), 8, 32)
	var unsigned, signed int64 // some old versions of tar added signed bytes
	for i, c := range head[:headerSize] {
		if i >= sumOffset && i < sumOffset+sumSize {
			c = ' '
		}
		unsigned += int64(c)
		signed += int64(int8(c))
	}
	return err == nil && (want == unsigned || want == signed)
}

func isCpio(head []byte) bool {
	const shortestASCIIHeader = 76
	if has(head, 0, "070707", "070701", "070702") && len(head) >= shortestASCIIHeader {
		return len(bytes.Trim(head[:shortestASCIIHeader], "0123456789abcdefABCDEF")) == 0
	}
	return isBinaryCpio(head, binary.BigEndian) || isBinaryCpio(head, binary.LittleEndian)
}

// isBinaryCpio checks the first file's name too, since the magic number is also a valid instruction.
func isBinaryCpio(head []byte, order binary.ByteOrder) bool {
	const nameSizeOffset, nameOffset = 20, 26
	if len(head) < nameOffset || order.Uint16(head) != 0o070707 {
		return false
	}
	size := int(order.Uint16(head[nameSizeOffset:]))
	return size > 1 && bytes.IndexByte(head[nameOffset:], 0) == size-1
}

// isDump looks for the tape header of the BSDs' dump, in either byte order.
func isDump(head []byte) bool {
	return has(head, 0, "\x00\x00\x00\x01") && has(head, 24, "\x00\x00\xea\x6b", "\x00\x00\xea\x6c") ||
		has(head, 0, "\x01\x00\x00\x00") && has(head, 24, "\x6b\xea\x00\x00", "\x6c\xea\x00\x00")
}
