package tape

import (
	"os"
	"path/filepath"
	"testing"
)

// The tests of devices/scsi read and write images through a drive.

func TestASIMHImageIsKnownByItsNameOrItsFirstRecord(t *testing.T) {
	for _, c := range []struct {
		name, contents string
		want           bool
	}{
		{"empty.TAP", "", true}, {"empty.tar", "", false}, {"media", "\x01\x00\x00\x00x\x00\x01\x00\x00\x00", true},
		{"zeros", string(make([]byte, 1024)), false}, {"a.tar", "a" + string(make([]byte, 1023)), false},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		if err := os.WriteFile(path, []byte(c.contents), 0o600); err != nil {
			t.Fatal(err)
		}
		if IsSIMH(path) != c.want {
			t.Errorf("%s: got %t", c.name, !c.want)
		}
	}
}
