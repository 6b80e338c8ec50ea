package scsi

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/clock"
	"aviion/host"
	hostdisk "aviion/host/disk"
	"aviion/internal/tape"
)

// twoFiles is a SIMH image with the records "abc" and "defg", a gap, a filemark, the
// record "hi", and another filemark.
const twoFiles = "\x03\x00\x00\x00abc\x00\x03\x00\x00\x00" + "\x04\x00\x00\x00defg\x04\x00\x00\x00" + "\xfe\xff\xff\xff" + "\x00\x00\x00\x00" +
	"\x02\x00\x00\x00hi\x02\x00\x00\x00" + "\x00\x00\x00\x00"

type tapeRig struct {
	rig
	path string
}

func newTapeRig(t *testing.T, contents string, mode hostdisk.Mode, simh bool) tapeRig {
	r := tapeRig{rig{t: t}, filepath.Join(t.TempDir(), "tape")}
	if err := os.WriteFile(r.path, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
	h := host.New(host.Config{Trees: []host.Tree{{Path: r.path}}}, clock.New())
	t.Cleanup(func() { h.Close() })
	image, err := tape.Open(h, 0, mode, simh)
	if err != nil {
		t.Fatal(err)
	}
	r.Bus = NewBus([IDs]Drive{{Tape: image}})
	r.run(0, nil, 0, 0, 0, 0, 0, 0)
	return r
}

// step is a command in hexadecimal, and its data in either direction. Its sense is
// bytes 2 to 6, 12 and 13 of the sense data, or "" if the command succeeds.
type step struct{ cdb, data, sense string }

func (r tapeRig) play(steps ...step) {
	r.t.Helper()
	for i, s := range steps {
		cdb, _ := hex.DecodeString(strings.ReplaceAll(s.cdb, " ", ""))
		r.Select(0)
		in, got := r.follow(slices.Concat(cdb, []byte(s.data))), step{cdb: s.cdb, data: s.data}
		if cdb[0] != opWrite6 && cdb[0] != opModeSelect6 {
			got.data = string(in[DataIn])
		}
		if in[Status][0] != 0 {
			why, _ := r.run(0, nil, 0x03, 0, 0, 0, 18, 0)
			got.sense = hex.EncodeToString(why[2:3]) + " " + hex.EncodeToString(why[3:7]) + " " + hex.EncodeToString(why[12:14])
		}
		if got != s {
			r.t.Fatalf("step %d gave %q, want %q", i, got, s)
		}
	}
}

func (r tapeRig) wantFile(want string) {
	r.t.Helper()
	if got, _ := os.ReadFile(r.path); string(got) != want {
		r.t.Errorf("the file has %q, want %q", got, want)
	}
}

func TestReadingAndSpacingATape(t *testing.T) {
	newTapeRig(t, twoFiles, hostdisk.ReadOnly, true).play([]step{
		{"12 00 0000 02 00", "\x01\x80", ""},
		{"05 00 000000 00", "\x00\xff\xff\xff\x00\x01", ""},
		{"1a 00 0000 0c 00", "\x0b\x00\x80\x08\x00\x00\x00\x00\x00\x00\x00\x00", ""},
		{"08 00 00000a 00", "abc", "20 00000007 0000"},
		{"08 00 000002 00", "de", "20 fffffffe 0000"},
		{"08 00 000005 00", "", "80 00000005 0001"},
		{"08 02 000005 00", "hi", ""},
		{"11 00 000003 00", "", "80 00000003 0001"},
		{"08 00 000005 00", "", "08 00000005 0005"},
		{"11 01 fffffe 00", "", ""},
		{"11 00 ffffff 00", "", ""},
		{"08 00 000004 00", "defg", ""},
		{"11 00 fffffb 00", "", "40 00000003 0004"},
		{"11 01 000001 00", "", ""},
		{"08 00 000002 00", "hi", ""},
		{"01 00 000000 00", "", ""},
		{"11 01 000009 00", "", "08 00000007 0005"},
		{"10 00 000001 00", "", "07 00000000 2700"},
		{"25 00 00000000 00000000", "", "05 00000000 2000"},
	}...)
}

func TestWritingATape(t *testing.T) {
	for _, mode := range []hostdisk.Mode{hostdisk.Writable, hostdisk.Overlay} {
		r := newTapeRig(t, twoFiles, mode, true)
		r.play([]step{
			{"11 00 000001 00", "", ""},
			{"0a 00 000001 00", "x", ""},
			{"08 01 000001 00", "", "05 00000000 2400"}, // there is no block length yet
			{"15 00 0000 0c 00", "\x00\x00\x00\x08\x00\x00\x00\x00\x00\x00\x00\x02", ""},
			{"0a 01 000002 00", "1234", ""},
			{"10 00 000001 00", "", ""},
			{"1b 00 000001 00", "", ""},
			{"08 00 000003 00", "abc", ""},
			{"08 01 000003 00", "x", "20 00000003 0000"},
			{"08 01 000003 00", "1234", "80 00000001 0001"},
			{"11 03 000000 00", "", ""},
		}...)
		if mode == hostdisk.Overlay {
			r.wantFile(twoFiles)
		} else {
			r.wantFile(twoFiles[:12] + "\x01\x00\x00\x00x\x00\x01\x00\x00\x00" +
				"\x02\x00\x00\x0012\x02\x00\x00\x00" + "\x02\x00\x00\x0034\x02\x00\x00\x00" + "\x00\x00\x00\x00")
		}
	}
}

func TestAPlainFileIsOneTapeFile(t *testing.T) {
	r := newTapeRig(t, "abcde", hostdisk.Writable, false)
	r.play([]step{
		{"08 00 000003 00", "abc", ""},
		{"08 00 000003 00", "de\x00", ""},
		{"08 00 000003 00", "", "80 00000003 0001"},
		{"08 00 000003 00", "", "08 00000003 0005"},
		{"11 01 ffffff 00", "", ""},
		{"0a 00 000001 00", "f", ""},
	}...)
	r.wantFile("abcdef")
	r.play(step{"01 00 000000 00", "", ""}, step{"0a 00 000002 00", "gh", ""}, step{"10 00 000002 00", "", ""})
	r.wantFile("gh")
}

func TestADamagedRecordIsAMediumError(t *testing.T) {
	for _, image := range []string{twoFiles[:9], "\x01\x00\x00\x00x\x00\x02\x00\x00\x00", "\x01\x00\x00\x80x\x00\x01\x00\x00\x80", "\x00"} {
		newTapeRig(t, image, hostdisk.ReadOnly, true).play(step{"08 00 000003 00", "", "03 00000003 1100"})
	}
}

func FuzzTape(f *testing.F) {
	f.Add(twoFiles, true, []byte("\x11\x01\x00\x00\x01\x00\x0a\x00\x00\x00\x02\x00ab\x00\x00\x11\x00\xff\xff\xf0\x00\x00\x00\x08\x00\x00\x00\x09\x00"))
	f.Fuzz(func(t *testing.T, image string, simh bool, bytes []byte) {
		r := newTapeRig(t, image, hostdisk.Overlay, simh)
		for _, b := range bytes {
			r.Select(0)
			r.handshake(b)
			if r.Busy() != (r.Pending() > 0) {
				t.Fatalf("busy is %t with %d bytes pending", r.Busy(), r.Pending())
			}
		}
	})
}
