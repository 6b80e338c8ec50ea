package object_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/object"
)

func words(list ...uint32) []byte {
	data, _ := binary.Append(nil, binary.BigEndian, list)
	return data
}

func padded(data []byte, unit int) []byte {
	return append(slices.Clone(data), make([]byte, -len(data)&(unit-1))...)
}

// patched returns a copy of data with bytes at an offset.
func patched(data []byte, offset int, patch ...byte) []byte {
	data = slices.Clone(data)
	copy(data[offset:], patch)
	return data
}

func gzipped(data []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(data)
	w.Close()
	return packed.Bytes()
}

// coff lays out an image of text, data and bss as the System V linker does.
func coff(im *object.Image, magic uint32) []byte {
	text, data := im.Segments[0], im.Segments[1]
	textSize, dataSize := uint32(len(text.Data)), uint32(len(data.Data))
	const start = 20 + 28 + 4*44
	section := func(name string, address addr.Logical, size, offset, flags uint32) []byte {
		return append(padded([]byte(name), 8), words(uint32(address), uint32(address), size, offset, 0, 0, 0, 0, flags)...)
	}
	var symbols, names []byte
	for _, s := range im.Symbols() {
		name := padded([]byte(s.Name), 8)
		if len(name) > 8 {
			name, names = words(0, uint32(4+len(names))), append(names, s.Name+"\x00"...)
		}
		if s.Kind == object.Function {
			symbols = slices.Concat(symbols, name, words(uint32(s.Address), 1<<16|0x24, 2<<24|1<<16), words(0, s.Size, 0, 0, 0))
		}
	}
	return slices.Concat(
		words(magic<<16|4, 0, start+textSize+dataSize, uint32(len(symbols)/20), 28<<16|2),
		words(0o413<<16, textSize, dataSize, data.Size-dataSize, uint32(im.Entry), uint32(text.Address), uint32(data.Address)),
		section(".text", text.Address, textSize, start, 0x20),
		section(".data", data.Address, dataSize, start+textSize, 0x40),
		section(".bss", data.Address+addr.Logical(dataSize), data.Size-dataSize, 0, 0x80),
		section(".comment", 0, 8, start, 0x200),
		text.Data, data.Data, symbols, words(uint32(4+len(names))), names)
}

func aout(im *object.Image, magic uint32) []byte {
	text, data := im.Segments[0].Data, im.Segments[1].Data
	textSize := uint32(len(text))
	if magic == 0o413 {
		text = padded(append(make([]byte, 32), text...), 4096)[32:]
		textSize = uint32(32 + len(text))
	}
	var symbols, names []byte
	for _, s := range im.Symbols() {
		symbols, names = append(symbols, words(uint32(4+len(names)), 5<<24, uint32(s.Address))...), append(names, s.Name+"\x00"...)
	}
	return slices.Concat(
		words(153<<16|magic, textSize, uint32(len(data)), im.Segments[1].Size-uint32(len(data)), uint32(len(symbols)), uint32(im.Entry), 0, 0),
		text, data, symbols, words(uint32(4+len(names))), names)
}

func srecord(kind int, body []byte) string {
	record, sum := append([]byte{byte(len(body) + 1)}, body...), byte(0)
	for _, b := range record {
		sum += b
	}
	return fmt.Sprintf("S%d%X%02X\n", kind, record, ^sum)
}

func srecords(im *object.Image) string {
	text := srecord(0, []byte("\x00\x00hello")) + "$$ hello\n"
	for _, s := range im.Symbols() {
		text += fmt.Sprintf("  %s $%x\n", s.Name, uint32(s.Address))
	}
	text += "$$\n"
	for _, s := range slices.Backward(im.Segments) {
		address := uint32(s.Address)
		for chunk := range slices.Chunk(append(slices.Clone(s.Data), make([]byte, int(s.Size)-len(s.Data))...), 32) {
			text += srecord(3, append(words(address), chunk...))
			address += 32
		}
	}
	return text + srecord(7, words(uint32(im.Entry)))
}

// sameMemory checks that got fills every address that want does, with the same byte.
func sameMemory(t *testing.T, name string, got, want *object.Image) {
	t.Helper()
	at := func(s *object.Segment, a addr.Logical) byte {
		if i := int(a - s.Address); i < len(s.Data) {
			return s.Data[i]
		}
		return 0
	}
	for _, s := range want.Segments {
		for a := s.Address; s.Contains(a); a++ {
			if other := got.SegmentAt(a); other == nil || at(other, a) != at(&s, a) {
				t.Errorf("%s differs at %v", name, a)
				return
			}
		}
	}
	if got.Entry != want.Entry {
		t.Errorf("%s enters at %v, want %v", name, got.Entry, want.Entry)
	}
}

func TestCopiesLoadAlike(t *testing.T) {
	file := guest(t, "user/hello")
	want := load(t, file)
	text := srecords(want)
	utf16 := "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00"
	for name, c := range map[string]struct {
		data             []byte
		symbols, inPlace bool
	}{
		"gzip":                {gzipped(file), true, false},
		"padded":              {padded(file, 8192), true, true},
		"no section headers":  {patched(patched(file[:0xe04], 32, 0, 0, 0, 0), 48, 0, 0, 0, 0), false, true},
		"section headers cut": {file[:0xe04], false, true},
		"88open COFF":         {coff(want, 0o555), true, true},
		"DG/UX COFF":          {coff(want, 0o541), true, true},
		"stripped COFF":       {patched(coff(want, 0o555), 8, make([]byte, 8)...), false, true},
		"S-records":           {[]byte(text), true, false},
		"CRLF":                {[]byte(strings.ReplaceAll(text, "\n", "\r\n")), true, false},
		"blank lines":         {[]byte("\n" + text + "\n \n"), true, false},
		"no final newline":    {[]byte(strings.TrimSpace(text)), true, false},
		"lower case":          {[]byte(strings.ToLower(text)), true, false},
		"UTF-16":              {[]byte(utf16), true, false},
		"padded S-records":    {padded([]byte(text), 512), true, false},
	} {
		got, err := object.Load(name, c.data)
		if err != nil {
			t.Error(err)
			continue
		}
		sameMemory(t, name, got, want)
		main, _ := want.Symbols().Lookup("main")
		if described := got.Symbols().Describe(main.Address + 8); (described == "main+0x8") != c.symbols || got.InPlace != c.inPlace {
			t.Errorf("%s: main+8 is %q, in place %v", name, described, got.InPlace)
		}
		for _, s := range got.Segments {
			if got.InPlace && !bytes.HasPrefix(c.data[s.Offset:], s.Data) {
				t.Errorf("%s: the segment at %v is not at its offset", name, s.Address)
			}
		}
	}
}

// program is a few words of text, data and bss at the given addresses.
func program(t testing.TB, text, data addr.Logical, entry string) *object.Image {
	t.Helper()
	im, err := asm.Image(asm.Options{Text: &text, Data: &data, Entry: entry},
		asm.Text("p.s", "first: or r2,r0,1\nsecond: br second\n.data\n.word first\n.bss\n.zero 100"))
	if err != nil {
		t.Fatal(err)
	}
	return im
}

// The addresses are those that GNU ld gives each kind of file.
func TestAOut(t *testing.T) {
	for name, c := range map[string]struct {
		magic      uint32
		text, data addr.Logical
		entry      string
	}{
		"ZMAGIC":              {0o413, 0x1020, 0x2000, "first"},
		"ZMAGIC, later entry": {0o413, 0x1020, 0x2000, "second"},
		"ZMAGIC kernel":       {0o413, 0x10020, 0x11000, "first"},
		"NMAGIC":              {0o410, 0x1020, 0x2000, "first"},
		"NMAGIC, later entry": {0o410, 0x1000, 0x2000, "second"},
		"OMAGIC":              {0o407, 0x1020, 0x1028, "first"},
		"OMAGIC kernel":       {0o407, 0x20000, 0x20008, "first"},
	} {
		want := program(t, c.text, c.data, c.entry)
		got := load(t, aout(want, c.magic))
		sameMemory(t, name, got, want)
		if described := got.Symbols().Describe(c.text + 6); described != "second+0x2" {
			t.Errorf("%s: the symbol is %q", name, described)
		}
	}
}

func TestAOutWithoutItsLastPagesPadding(t *testing.T) {
	const dataSize, symbolSize = 8, 16 // offsets in the header
	want := program(t, 0x1020, 0x2000, "first")
	withSymbols := patched(aout(want, 0o413), dataSize, words(4096)...)[:4096+4]
	stripped := patched(withSymbols, symbolSize, words(0)...)
	sameMemory(t, "short data", load(t, stripped), want)
	for name, data := range map[string][]byte{
		"its symbols": withSymbols, "a whole page": stripped[:4096], "data that has no padding": patched(stripped, dataSize, words(8)...),
	} {
		if _, err := object.Load("file", data); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("a file that lacks %s: %v", name, err)
		}
	}
	want.Segments = want.Segments[:1]
	sameMemory(t, "short text", load(t, patched(stripped, dataSize, words(0)...)[:32+8]), want)
}

// The first is what srec_cat writes when it knows no entry.
func TestSRecordsMayEndWithACount(t *testing.T) {
	const records = "S0060000686472BB\nS10B100060420001F400C0018C\n"
	for _, count := range []string{"S5030001FB\n", srecord(6, []byte{0, 0, 1})} {
		if im := load(t, []byte(records+count)); im.Entry != 0x1000 || !bytes.Equal(im.Segments[0].Data, words(0x60420001, 0xf400c001)) {
			t.Errorf("%q gives %+v", count, im)
		}
	}
	for end, want := range map[string]string{
		srecord(5, []byte{0, 2}):                        "the count says 2",
		srecord(6, []byte{1, 0, 1}):                     "the count says 65537",
		"S5030001FB\n" + srecord(1, []byte{0x20, 0, 1}): "truncated",
	} {
		if _, err := object.Load("file", []byte(records+end)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", end, err)
		}
	}
}

func TestRaw(t *testing.T) {
	want := load(t, guest(t, "bare/hello"))
	want.Segments = want.Segments[:1]
	data := gzipped(want.Segments[0].Data)
	if _, err := object.Load("raw", data); !errors.Is(err, object.ErrUnknownFormat) {
		t.Errorf("unasked: %v", err)
	}
	got, err := object.LoadRaw("raw", data, want.Entry)
	if err != nil {
		t.Fatal(err)
	}
	sameMemory(t, "raw", got, want)
	if _, err := object.LoadRaw("raw", data, 0xffffff00); err == nil {
		t.Error("an image wrapped round the address space")
	}
}

func TestRefusals(t *testing.T) {
	elf := guest(t, "user/hello")
	hello := load(t, elf)
	bcs, bsd, text := coff(hello, 0o555), aout(program(t, 0x1020, 0x2000, ""), 0o413), srecords(hello)
	lines := strings.SplitAfter(text, "\n")
	last := len(lines) - 3
	const secondProgram, fourthSection = 52 + 32, 48 + 3*44
	for _, c := range []struct {
		data []byte
		want string
	}{
		{nil, "empty"},
		{elf[:30], "truncated"},
		{elf[:0x400], "truncated: the file has 1024 bytes, and needs 3580"},
		{gzipped(elf)[:200], "gzip data is truncated"},
		{patched(patched(elf, 5, 1), 18, 62, 0), "for x86-64, not for the 88000"},
		{patched(elf, 18, 0, 2), "for SPARC"},
		{patched(elf, 16, 0, 3), "dynamically linked"},
		{patched(elf, secondProgram, 0, 0, 0, 2), "dynamically linked"},
		{patched(patched(elf, secondProgram, 0, 0, 0, 3), 0xe00, []byte("/ld\x00")...), `dynamically linked, and only statically linked programs can be loaded (it needs "/ld")`},
		{patched(elf, secondProgram+8, 0, 1, 3, 0), "overlap"},
		{patched(elf, secondProgram+8, 0xff, 0xff, 0xff, 0xfc), "past the end of the address space"},
		{patched(elf, secondProgram+20, 0, 0, 0, 1), "larger in the file than in memory"},
		{patched(elf, 44, 0xff, 0xff), "limit"},
		{guest(t, "drivers/driver-dma.o"), "relocatable"},
		{bcs[:1000], "truncated"},
		{patched(bcs, 18, 0, 0), "not been linked"},
		{patched(bcs, fourthSection+40, 0, 0, 8, 0), "dynamically linked"},
		{patched(bcs, 0, 0x4c, 1), "COFF file for x86"},
		{bsd[:100], "truncated"},
		{patched(bsd, 0, 0x80), "dynamically linked"},
		{patched(bsd, 1, 138), "a.out file for SPARC"},
		{[]byte(strings.Join(lines[:last], "")), "truncated"},
		{[]byte(strings.Replace(text, lines[last], strings.Replace(lines[last], "0001", "0002", 1), 1)), fmt.Sprintf("file:%d: bad checksum", last+1)},
		{[]byte(lines[0] + "S3zz\n"), "file:2: 'z' is not a hexadecimal digit"},
		{[]byte(lines[0] + srecord(5, []byte{0, 9})), "file:2: the count says 9 records"},
		{[]byte(text + text), "overlap"},
		{[]byte("!<arch>\n"), "a library archive: extract its files with ar x"},
		{[]byte("#!/bin/sh\n"), "a script"},
		{[]byte("Some notes, caf\xe9\n"), "a text file"},
	} {
		_, err := object.Load("file", c.data)
		if err == nil || !strings.HasPrefix(err.Error(), "file:") || !strings.Contains(err.Error(), c.want) || errors.Is(err, object.ErrUnknownFormat) {
			t.Errorf("got %v, want %q", err, c.want)
		} else if strings.Contains(c.want, "dynamically") != errors.Is(err, object.ErrDynamic) {
			t.Errorf("%v: wrong kind of error", err)
		}
		readable := errors.Is(err, object.ErrDynamic) || errors.Is(err, object.ErrRelocatable)
		if _, err := object.Inspect("file", c.data); (err == nil) != readable {
			t.Errorf("inspecting %q: %v", c.want, err)
		}
	}
}

func TestSymbolNamesAreSafe(t *testing.T) {
	file := bytes.Replace(guest(t, "bare/hello"), []byte("parked"), []byte("\x1b[2Jab"), 1)
	if got := load(t, file).Symbols().Describe(0x1021c); got != `\x1b[2Jab` {
		t.Errorf("the name is %q", got)
	}
}

func FuzzLoad(f *testing.F) {
	small := program(f, 0x1020, 0x1028, "")
	elf, _ := asm.Executable(asm.Options{Text: new(addr.Logical(0x80)), Data: new(addr.Logical(0x90))}, asm.Text("p.s", "a: br a\n.data\n.word 1"))
	for _, seed := range [][]byte{elf, gzipped(elf), coff(small, 0o555), aout(small, 0o407), []byte(srecords(small))} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		im, err := object.Load("file", data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "file:") || strings.ContainsAny(err.Error(), "\n\x1b") {
				t.Fatalf("%q", err)
			}
			return
		}
		im.Symbols().Describe(im.Entry)
		for i, s := range im.Segments {
			if im.SegmentAt(s.Address) != &im.Segments[i] || im.InPlace && len(s.Data) > 0 && !bytes.HasPrefix(data[s.Offset:], s.Data) {
				t.Fatalf("segment %d is %+v", i, s)
			}
		}
	})
}

func FuzzRelocatable(f *testing.F) {
	seed, err := asm.Object(asm.Options{}, asm.Text("d.s", ".globl f\nf: bsr g\nor.u r2,r0,hi16(v)\n.data\nv: .word f\n.comm c,8\n.weak w\n.word w"))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := object.LoadRelocatable("file", data)
		if err != nil || r.Size() > 1<<20 {
			return
		}
		const base = 0x123000
		im, err := r.Place(base, func(string) (addr.Logical, bool) { return base, true })
		if err == nil && (im.Segments[0].Address < base || im.Segments[len(im.Segments)-1].End() > base+uint64(r.Size())) {
			t.Fatalf("%+v is not within %d bytes", im.Segments, r.Size())
		}
		_, _ = asm.Object(asm.Options{}, asm.Source{Name: "file", Data: data})
	})
}
