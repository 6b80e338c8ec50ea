package launch

import (
	"errors"
	"fmt"

	"aviion/addr"
	"aviion/internal/filetype/rawcode"
	"aviion/internal/input"
	"aviion/machine"
	"aviion/object"
)

// Loader is object.Load, or a function like it.
type Loader func(name string, data []byte) (*object.Image, error)

// ReadImage reads a file with a Loader, or as a raw image if it is given an address.
func ReadImage(path string, at *addr.Logical, load Loader) (*object.Image, error) {
	data, err := input.ReadFile(path, object.MaxFileSize)
	if err != nil {
		return nil, err
	} else if at != nil {
		return object.LoadRaw(path, data, *at)
	}
	image, err := load(path, data)
	if errors.Is(err, object.ErrUnknownFormat) {
		return nil, fmt.Errorf("%w; if it is a raw image, give --load-address", err)
	}
	return image, err
}

// loadBootable also takes code with no header, for address 0.
func loadBootable(name string, data []byte) (*object.Image, error) {
	image, err := object.Load(name, data)
	if errors.Is(err, object.ErrUnknownFormat) && rawcode.Is(data) {
		return object.LoadRaw(name, data, 0)
	}
	return image, err
}

// readROM refuses a file that has a format, whose header would be run as code.
func readROM(path string) ([]byte, error) {
	data, err := input.ReadFile(path, machine.MaxROM)
	if err != nil {
		return nil, err
	}
	switch image, err := object.Inspect(path, data); {
	case err == nil:
		return nil, fmt.Errorf("%s: its format is %v, and --rom takes a raw dump, as aviion asm --raw or objcopy -O binary makes", path, image.Format)
	case errors.Is(err, object.ErrUnknownFormat):
		return data, nil
	default:
		return nil, err
	}
}
