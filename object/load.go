package object

import (
	"cmp"
	"errors"
	"fmt"

	"aviion/addr"
	"aviion/internal/elf32"
	"aviion/internal/filetype"
	"aviion/internal/input"
)

// MaxFileSize is the size of the largest file, before or after decompression.
const MaxFileSize = 128 << 20

// Errors that callers distinguish with errors.Is.
var (
	// ErrUnknownFormat is for binary data with no header that we know, and for
	// nothing else. Such a file may be a raw image.
	ErrUnknownFormat = errors.New("not an ELF, COFF, a.out or S-record file")
	ErrDynamic       = errors.New("dynamically linked, and only statically linked programs can be loaded")
	ErrRelocatable   = errors.New("a relocatable object, not an executable: link it with aviion asm")
)

// ReadFile loads the executable at a path on the host.
func ReadFile(path string) (*Image, error) {
	data, err := input.ReadFile(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	im, err := Load(path, data)
	if err == nil {
		im.InPlace = false // the stored file may be compressed, and the host's files are not paged
	}
	return im, err
}

// Load reads an executable in any format but Raw, compressed or not. The image
// shares data's memory. An error starts with the name.
func Load(name string, data []byte) (*Image, error) {
	return load(name, data, func(im *Image, data []byte) error {
		err := im.read(data)
		return cmp.Or(im.dynamic, err)
	})
}

// Inspect is Load for a file that is to be read rather than run. It also takes a
// dynamically linked program, without its libraries, and a relocatable object,
// as if at address 0.
func Inspect(name string, data []byte) (*Image, error) {
	im, err := load(name, data, (*Image).read)
	if !errors.Is(err, ErrRelocatable) {
		return im, err
	}
	r, err := LoadRelocatable(name, data)
	if err != nil {
		return nil, err
	}
	return r.preview()
}

// LoadRaw takes data, once decompressed, as the contents of memory from an
// address, which is also the entry. A raw image has no magic number, so call
// this only if the user says that the file is one.
func LoadRaw(name string, data []byte, at addr.Logical) (*Image, error) {
	return load(name, data, func(im *Image, data []byte) error {
		im.Format, im.Entry = Raw, at
		im.add(uint32(at), uint32(len(data)), 0, data, Read|Write|Execute)
		return nil
	})
}

func load(name string, data []byte, read func(*Image, []byte) error) (*Image, error) {
	im := &Image{Name: name, InPlace: !input.Compressed(data)}
	data, err := input.Decompress(name, data, MaxFileSize)
	if err != nil {
		return nil, err
	}
	im.file = data
	if err = read(im, data); err == nil {
		err = im.normalise()
	}
	if at, ok := errors.AsType[*lineError](err); ok {
		return nil, fmt.Errorf("%s:%w", name, at)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return im, nil
}

func (im *Image) read(data []byte) error {
	switch {
	case len(data) == 0:
		return errors.New("the file is empty")
	case elf32.Is(data):
		return im.readELF(data)
	case isCOFF(data):
		return im.readCOFF(data)
	case isAOut(data):
		return im.readAOut(data)
	case isSRecords(data):
		return im.readSRecords(data)
	}
	what := filetype.Identify(data).Description
	if what == "" && input.IsText(data) {
		what = "a text file"
	}
	if what != "" {
		return fmt.Errorf("%s, not an executable for the 88000", what)
	}
	return ErrUnknownFormat
}
