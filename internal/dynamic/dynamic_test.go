package dynamic_test

import (
	"slices"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/internal/dynamic"
)

func sample(t testing.TB) []byte {
	t.Helper()
	data, err := asm.SharedObject(asm.Options{SearchPath: "/a:/b"}, "libx.so", asm.Text("x.s", ".globl f,v\nf: br g\n.data\nv: .long v,w\nw: .long 0"))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRead(t *testing.T) {
	info, err := dynamic.Read(sample(t))
	if err != nil {
		t.Fatal(err)
	}
	var types []uint8
	for _, r := range info.Relocations {
		types = append(types, r.Type)
	}
	if !info.Shared || info.Name != "libx.so" || !slices.Equal(info.SearchPath, []string{"/a", "/b"}) ||
		len(info.Exports) != 2 || !info.Symbols[info.Exports["f"]].Function || !slices.Equal(types, []uint8{32, dynamic.LoadBased, dynamic.JumpSlot}) {
		t.Errorf("got %+v", info)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		info, err := dynamic.Read(data)
		if err != nil || info == nil {
			return
		}
		for _, r := range info.Relocations {
			if int(r.Symbol) >= len(info.Symbols) {
				t.Errorf("%+v names none of the %d symbols", r, len(info.Symbols))
			}
		}
	})
}
