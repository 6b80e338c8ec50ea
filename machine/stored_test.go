package machine

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"go/token"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"aviion/internal/input"
	"aviion/internal/state"
	"aviion/internal/testenv"
)

var extendSchema = flag.Bool("extend-schema", false, "add the new lines to testdata/schema.txt")

func schemas(t *testing.T) []state.Schema {
	all := []state.Schema{state.Describe(new(savedConfig).roots())}
	for _, system := range snapshotSystems(t) {
		if h, ok := system.(Hosted); ok {
			h.Disturb = 1
			system = h
		}
		all = append(all, state.Describe(assembled(t, Config{System: system, Cache: true}, nil).roots))
	}
	all = append(all, state.Describe([]state.Root{{Name: "channel", Part: new(Channel)}}))
	return all
}

func TestSnapshotsHoldNoGoIdentifier(t *testing.T) {
	for _, schema := range schemas(t) {
		for _, name := range schema.GoNamed {
			if !strings.HasPrefix(name, "object.Image.") { // always nil in a savedConfig
				t.Errorf("%s has no stored name: see docs/guides/snapshots.md", name)
			}
		}
		for _, numeric := range schema.Numeric {
			// The API check holds the public constants to their values.
			public := token.IsExported(numeric.Name()) && !strings.Contains(numeric.PkgPath(), "/internal/")
			if !public && countedByIota(t, numeric) {
				t.Errorf("the constants of %v are numbered by iota, so it needs a StateEnum method", numeric)
			}
		}
	}
}

func countedByIota(t *testing.T, of reflect.Type) bool {
	declaration := regexp.MustCompile(`\b` + of.Name() + ` +=.*\biota\b`)
	files, _ := filepath.Glob(filepath.Join("..", strings.TrimPrefix(of.PkgPath(), "aviion/"), "*.go"))
	return slices.ContainsFunc(files, func(name string) bool {
		source, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		return declaration.Match(source)
	})
}

func TestSnapshotsLoseNoField(t *testing.T) {
	now := map[string]bool{}
	for _, schema := range schemas(t) {
		for _, line := range schema.Lines {
			now[line] = true
		}
	}
	path := filepath.Join("testdata", "schema.txt")
	stored, err := input.ReadText(path, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	known := strings.FieldsFunc(stored, func(r rune) bool { return r == '\n' })
	for _, line := range known {
		if !now[line] {
			t.Errorf("stored snapshots can hold %q, which is gone. That needs a migration: see docs/guides/snapshots.md", line)
		}
		delete(now, line)
	}
	switch added := slices.Sorted(maps.Keys(now)); {
	case len(added) == 0:
	case *extendSchema:
		all := slices.Sorted(slices.Values(append(known, added...)))
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	default:
		t.Errorf("snapshots now hold %q too. If older ones still work without that, run: go test ./machine -run LoseNoField -extend-schema", added)
	}
}

// The samples are never made anew: every release must go on from them.
func TestVersion1SnapshotsGoOn(t *testing.T) {
	control, err := os.ReadFile(testenv.Guest(t, "expected/control.txt"))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"hosted": "17 passed, 0 failed\n", "driver": "Every byte is right.\n", "testm88k": string(control), "av4300": "halt\r\n",
	} {
		s, err := OpenSnapshot(filepath.Join("testdata", "version1-"+name+".snapshot"))
		if err != nil {
			t.Fatal(err)
		}
		config, out := s.Config(), new(bytes.Buffer)
		if h, ok := config.System.(Hosted); ok {
			h.Mounts[0].Host = t.TempDir()
		}
		config.Host.Stdin = strings.NewReader("halt\n")
		if stop := assembled(t, config, out).Run(math.MaxUint64); stop != (Stop{Reason: Exited}) || !strings.HasSuffix(out.String(), want) {
			t.Errorf("%s: stopped with %+v, and printed %q", name, stop, out)
		}
	}
}

func TestWrongSnapshotsGetClearErrors(t *testing.T) {
	good := snapshotOf(t, assembled(t, Config{System: snapshotSystems(t)["testm88k"]}, nil)).Bytes()
	flipped := slices.Clone(good)
	flipped[len(good)/2] ^= 1
	for data, want := range map[string]string{
		"": "not a snapshot", string(flipped): "checksum is wrong", string(good[:len(good)-1]): "checksum is wrong",
		snapshotMagic + "1\n": "checksum is wrong", snapshotMagic + "99\n": "version 99, which needs a newer aviion",
	} {
		if _, err := ReadSnapshot("file", []byte(data)); err == nil || !strings.HasPrefix(err.Error(), "file: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASnapshotIsBoundedByItsConfiguration(t *testing.T) {
	r := savedConfig{memory: MinMemory}
	file := bytes.NewBufferString(snapshotMagic + "1\n")
	if image, err := state.Save(r.roots(), nil); err != nil || image.Write(file) != nil {
		t.Fatal(err)
	}
	file.Write(make([]byte, 8+1<<30/4096)) // an empty tree, and 1 GiB of pages of zeros
	sum := sha256.Sum256(file.Bytes())
	if _, err := ReadSnapshot("file", append(file.Bytes(), sum[:]...)); !errors.Is(err, state.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

// FuzzSnapshot changes what the checksum covers, and puts the checksum right.
func FuzzSnapshot(f *testing.F) {
	var seeds [][]byte
	for _, name := range []string{"hosted", "av4300"} {
		file, err := os.ReadFile(filepath.Join("testdata", "version1-"+name+".snapshot"))
		if err != nil {
			f.Fatal(err)
		}
		_, packed, _ := bytes.Cut(file[:len(file)-sha256.Size], []byte("\n"))
		contents, err := input.Decompress(name, packed, maxSnapshot)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(uint8(len(seeds)), uint32(100), []byte{0xff})
		seeds = append(seeds, contents)
	}
	f.Fuzz(func(_ *testing.T, which uint8, at uint32, patch []byte) {
		contents := slices.Clone(seeds[int(which)%len(seeds)])
		copy(contents[at%uint32(len(contents)):], patch)
		file := append([]byte(snapshotMagic+"1\n"), contents...)
		sum := sha256.Sum256(file)
		s, err := ReadSnapshot("file", append(file, sum[:]...))
		if err != nil {
			return
		}
		config := s.Config()
		if board, ok := config.System.(AV4300); ok { // a made-up path must not be opened
			board.Drives, board.NVRAM = nil, ""
			config.System = board
		}
		if m, err := New(config); err == nil {
			m.Host.Close()
		}
	})
}
