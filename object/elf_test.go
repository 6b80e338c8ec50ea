package object_test

import (
	"os"
	"testing"

	"aviion/addr"
	"aviion/internal/testenv"
	"aviion/object"
)

func guest(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testenv.Guest(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func load(t testing.TB, data []byte) *object.Image {
	t.Helper()
	im, err := object.Load("file", data)
	if err != nil {
		t.Fatal(err)
	}
	return im
}

// The expected values are readelf's.
func TestELF(t *testing.T) {
	im := load(t, guest(t, "user/hello"))
	if im.Format != object.ELF || im.Entry != 0x10200 || len(im.Segments) != 2 || !im.InPlace {
		t.Fatalf("%v, entry %v, %d segments, in place %v", im.Format, im.Entry, len(im.Segments), im.InPlace)
	}
	if s := im.Segments[1]; s.Address != 0x400e00 || s.Offset != 0xe00 || len(s.Data) != 4 || s.Size != 12 || s.Permissions.String() != "rw-" {
		t.Errorf("data is %+v", s)
	}
}

func TestSymbols(t *testing.T) {
	symbols := load(t, guest(t, "bare/hello")).Symbols()
	for a, want := range map[addr.Logical]string{
		0x101fc: "", 0x10200: "_start", 0x10218: "_start+0x18", 0x1021c: "parked", 0x10250: "main+0x10",
		0x10274: "", 0x400da3: "state.0+0x3", 0x400da4: "", 0xefffff00: "",
	} {
		if got := symbols.Describe(a); got != want {
			t.Errorf("%v is %q, want %q", a, got, want)
		}
	}
	want := object.Symbol{Name: "main", Address: 0x10240, Size: 52, Kind: object.Function, Global: true}
	if got, _ := symbols.Lookup("main"); got != want {
		t.Errorf("main is %+v", got)
	}
}

func BenchmarkLoad(b *testing.B) {
	data := guest(b, "user/hello")
	for b.Loop() {
		load(b, data)
	}
}
