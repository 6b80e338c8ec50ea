//go:build unix

package iso

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"aviion/internal/testenv"
)

func TestAnotherProgramReadsTheImage(t *testing.T) {
	dir, long := t.TempDir(), strings.Repeat("Long-name.", 20)[:maxName-4]
	files := map[string]string{"empty": "", ".git/.a": "hidden", "a/b/c/d/e/f/g/h/i/deep": "deep", "sector": strings.Repeat("s", sectorSize), "t": "after it"}
	for n := range 40 { // the longest names and others, over several sectors
		files[long[n%2*n:]+fmt.Sprint(".", 100+n)] = fmt.Sprint(n)
	}
	for name, text := range files {
		name = filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(text), 0o750)); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Symlink("/etc/passwd", filepath.Join(dir, "link")); err != nil {
		t.Fatal(err)
	}

	var images [2][]byte
	path := filepath.Join(t.TempDir(), "image")
	for i := range images {
		time.Sleep(time.Duration(i) * time.Second) // the image's times are in seconds
		image, err := os.Create(path)
		if err == nil {
			err = errors.Join(Write(image, dir), image.Close())
		}
		if err != nil {
			t.Fatal(err)
		}
		images[i], _ = os.ReadFile(path)
	}
	if !bytes.Equal(images[0], images[1]) {
		t.Error("two images of the same files differ")
	}

	isoinfo := testenv.Program(t, "isoinfo")
	for name, want := range files {
		if got, err := exec.Command(isoinfo, "-R", "-i", path, "-x", "/"+name).Output(); err != nil || string(got) != want {
			t.Errorf("%s has %.20q: %v", name, got, err)
		}
	}
	if list, _ := exec.Command(isoinfo, "-R", "-l", "-i", path).Output(); !bytes.Contains(list, []byte("link -> /etc/passwd")) || !bytes.Contains(list, []byte("-rwxr-x---")) {
		t.Errorf("the link or the modes are missing:\n%s", list)
	}
}

func TestANameThatDoesNotFitIsRefused(t *testing.T) {
	for _, link := range []bool{false, true} {
		dir, name := t.TempDir(), strings.Repeat("n", maxName+1)
		err := os.WriteFile(filepath.Join(dir, name), nil, 0o600)
		if link {
			err = errors.Join(os.Remove(filepath.Join(dir, name)), os.Symlink(name, filepath.Join(dir, "link")))
		}
		image, errImage := os.Create(filepath.Join(dir, "image"))
		if err != nil || errImage != nil {
			t.Fatal(err, errImage)
		}
		if err := errors.Join(Write(image, dir), image.Close()); err == nil || !strings.Contains(err.Error(), "longer than the limit") {
			t.Errorf("got %v", err)
		}
	}
}
