package disk

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"aviion/clock"
	"aviion/host"
)

// FuzzImage does the same writes to an image and to a slice. Each takes four bytes
// of the script: two for its offset, and two for its length.
func FuzzImage(f *testing.F) {
	f.Add(true, []byte{0x0f, 0xff, 0x10, 0x02, 0x30, 0x00, 0x02, 0x00, 0x00, 0x10, 0x00, 0x01, 0x31, 0x00, 0x02, 0x00})
	f.Add(false, []byte{0x0f, 0xff, 0x10, 0x02})
	f.Fuzz(func(t *testing.T, overlay bool, script []byte) {
		original := bytes.Repeat([]byte("disk "), (3*pieceSize+512)/5)
		path, want, mode := filepath.Join(t.TempDir(), "image"), bytes.Clone(original), Writable
		if err := os.WriteFile(path, original, 0o600); err != nil {
			t.Fatal(err)
		}
		if overlay {
			mode = Overlay
		}
		h := host.New(host.Config{Trees: []host.Tree{{Path: path}}}, clock.New())
		defer h.Close()
		image, err := Open(h, 0, mode)
		if err != nil {
			t.Fatal(err)
		}
		for ; len(script) >= 4; script = script[4:] {
			offset := int(script[0]&0x3f)<<8 | int(script[1])
			data := bytes.Repeat([]byte{byte(len(script))}, int(script[2]&0x3f)<<8|int(script[3]))
			if fits := offset+len(data) <= len(want); fits != (image.Write(data, int64(offset)) == nil) {
				t.Fatalf("writing %d bytes at %d, which fit: %t", len(data), offset, fits)
			} else if fits {
				copy(want[offset:], data)
			}
		}
		got := make([]byte, len(want)-7)
		if err := image.Read(got, 7); err != nil || !bytes.Equal(got, want[7:]) {
			t.Errorf("the image reads wrongly (%v)", err)
		}
		if overlay {
			want = original
		}
		if file, _ := os.ReadFile(path); !bytes.Equal(file, want) {
			t.Error("the file is wrong")
		}
	})
}
