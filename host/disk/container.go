package disk

import "bytes"

// Container names the format of a file that starts with these bytes, if it is one
// that is easily taken for a raw image. A guest that wrote to it would ruin it.
func Container(start []byte) string {
	for _, format := range []struct{ magic, name string }{
		{"\x1f\x8b\x08", "gzip"}, {"\xfd7zXZ\x00", "xz"}, {"\x28\xb5\x2f\xfd", "zstd"}, {"PK\x03\x04", "zip"},
		{"QFI\xfb", "qcow"}, {"MComprHD", "CHD"}, {"KDMV", "VMDK"},
	} {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			return format.name
		}
	}
	return ""
}
