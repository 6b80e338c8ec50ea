package object_test

import (
	"encoding/binary"
	"testing"

	"aviion/addr"
	"aviion/object"
)

func TestPlaceDriver(t *testing.T) {
	driver, err := object.LoadRelocatable("driver.o", guest(t, "drivers/driver-dma.o"))
	if err != nil {
		t.Fatal(err)
	}
	const base, routine = 0xc0100000, 0xc0000100
	im, err := driver.Place(base, func(string) (addr.Logical, bool) { return routine, true })
	if err != nil {
		t.Fatal(err)
	}
	// By readelf: the sections' sizes, and the relocations at 0x12, 0x1a and 0x6c.
	const size = 0xc80 + 0x36c + 4 + 8
	if end := im.Segments[1].End(); driver.Size() != size || end != base+size {
		t.Errorf("size %#x, end %#x", driver.Size(), end)
	}
	text := im.Segments[0].Data
	if failed := uint32(binary.BigEndian.Uint16(text[0x12:]))<<16 | uint32(binary.BigEndian.Uint16(text[0x1a:])); failed != base+size-4 {
		t.Errorf("the code has the last variable at %#x", failed)
	}
	if got := base + 0x6c + binary.BigEndian.Uint32(text[0x6c:])<<6>>4 - 1<<28; got != routine {
		t.Errorf("the call goes to %#x", got)
	}
	if s, _ := im.Symbols().Lookup("driver_init"); s.Address != base+0x2a0 {
		t.Errorf("driver_init is %+v", s)
	}
	_, err = driver.Place(base, func(name string) (addr.Logical, bool) { return routine, name != "vm_get_unwired_memory" })
	if err == nil || err.Error() != "driver.o: undefined symbol vm_get_unwired_memory" {
		t.Errorf("with a symbol missing: %v", err)
	}
}
