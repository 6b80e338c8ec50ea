// Package filetype identifies a file by its first bytes, as file(1) does, so that
// every reader can say what a wrong file is and what to do with it.
package filetype

import (
	"fmt"
	"slices"
)

// HeadSize is how much of a file Identify looks at. Only an ISO 9660 image needs
// more than the first 512 bytes.
const HeadSize = isoOffset + 16

// Class groups the types that readers treat alike.
type Class uint8

// The classes.
const (
	Unknown Class = iota
	// Compressed data is of no use until it is unpacked.
	Compressed
	// Archive holds files as they are, so a guest can read it from a raw device.
	Archive
	// DiskContainer is a disk or CD whose sectors are not at their raw offsets.
	DiskContainer
	// Swapped is an archive or a single file with its bytes in the wrong order.
	Swapped
	// Other is a single file, such as an executable. Its magic number may be short
	// enough to occur by chance, so it explains a refusal but should not cause one.
	Other
)

// Type is a file format. The zero Type is an unknown one.
type Type struct {
	Class Class
	// Name is the format's short name, such as "tar". Class Other has none.
	Name string
	// Description is a noun phrase, such as "a tar archive".
	Description string
	// Advice says how to get a usable file from this one, if there is a way.
	Advice string
}

// The compressed formats that package input unpacks.
const (
	Gzip = "gzip"
	Zstd = "zstd"
)

// Identify returns the type of the file that starts with head.
func Identify(head []byte) Type {
	head = head[:min(len(head), HeadSize)]
	if t := match(formats(), head); t.Class != Unknown {
		return t
	}
	for _, order := range []struct {
		width  int
		advice string
	}{
		{2, "swap each pair of bytes with dd conv=swab"},
		{4, "reverse each word with objcopy -I binary -O binary --reverse-bytes=4"},
	} {
		if t := match(formats(), reverseEach(head, order.width)); t.Class != Unknown {
			t.Description, t.Advice = "a byte-swapped copy of "+t.Description, order.advice
			if t.Class != Compressed && t.Class != DiskContainer {
				t.Class = Swapped
			}
			t.Name = "byte-swapped " + t.Name
			return t
		}
	}
	return match(foreignFormats(), head)
}

// reverseEach returns a copy of data with each group of width bytes reversed.
func reverseEach(data []byte, width int) []byte {
	data = slices.Clone(data)
	for group := range slices.Chunk(data, width) {
		slices.Reverse(group)
	}
	return data
}

// Wrapped reports whether the file must be unpacked or converted before its contents can be used.
func (t Type) Wrapped() bool { return t.Class != Unknown && t.Class != Other }

// String returns the description and any advice.
func (t Type) String() string {
	if t.Advice == "" {
		return t.Description
	}
	return t.Description + ": " + t.Advice
}

// WrappedError refuses a file whose type is Wrapped.
type WrappedError struct{ Type Type }

func (e *WrappedError) Error() string { return e.Type.String() }

// Mismatch returns the error for a file that is not what was wanted, such as
// "a snapshot". It also says what the file is, if that is known.
func Mismatch(head []byte, wanted string) error {
	if t := Identify(head); t.Class != Unknown {
		return fmt.Errorf("not %s, but %v", wanted, t)
	}
	return fmt.Errorf("not %s", wanted)
}
