package trace

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"aviion/event"
	"aviion/internal/input"
	"aviion/machine"
)

func sample(t testing.TB) string {
	t.Helper()
	return string(must(os.ReadFile(filepath.Join("testdata", "version1.trace"))))
}

func TestTracesAsPeopleSaveThem(t *testing.T) {
	clean := sample(t)
	utf16 := func(order unicode.Endianness) string {
		return must(unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n")))
	}
	packed := func(name string) string {
		var file bytes.Buffer
		w := must(compressorFor(name, &file))
		must(w.Write([]byte(clean)))
		w.Close()
		return file.String()
	}
	for name, variant := range map[string]string{
		"CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"), "mark": "\ufeff" + clean,
		"UTF-16LE": utf16(unicode.LittleEndian), "UTF-16BE": utf16(unicode.BigEndian), "gzip": packed(".gz"), "zstd": packed(".zst"),
		"blank lines": "\n" + strings.ReplaceAll(clean, "\n", " \n\n"), "no final newline": strings.TrimSpace(clean),
		"Latin-1":    "# caf\xe9\n" + strings.ReplaceAll(clean, " ; ", " ; d\xe9j\xe0 "),
		"upper case": regexp.MustCompile(`[ =]0x[0-9a-f]+`).ReplaceAllStringFunc(clean, strings.ToUpper),
	} {
		t.Run(name, func(t *testing.T) {
			result := must(diff(clean, variant, Comparison{}))
			wantEqual(t, result)
			if result.Notes != nil {
				t.Error(result.Notes)
			}
			wantEqual(t, verify(t, variant, Comparison{}, "", nil))
		})
	}
}

func TestATraceIsReadUpToAnyCut(t *testing.T) {
	whole := sample(t)
	body := strings.Index(whole, "\n1 ") + 1
	for size := body; size < strings.LastIndex(whole, "#: end"); size += 37 {
		r, got := must(NewReader("cut", strings.NewReader(whole[:size]))), ""
		for e := must(r.Next()); e != nil; e = must(r.Next()) {
			got += e.Text + "\n"
		}
		if want := events(whole[:strings.LastIndex(whole[:size], "\n")+1]); got != want || !strings.Contains(r.CutNote(), "cut short") {
			t.Fatalf("cut at %d: read %d bytes of events, want %d; the note is %q", size, len(got), len(want), r.CutNote())
		}
		if result := verify(t, whole[:size], Comparison{}, "", nil); result.Difference != nil || len(result.Notes) != 1 {
			t.Fatalf("cut at %d: %v, %q", size, result.Difference, result.Notes)
		}
	}
}

func TestACompressedTraceIsReadUpToACut(t *testing.T) {
	for _, name := range []string{"t.gz", "t.zst"} {
		var file bytes.Buffer
		r := recordTo(t, name, &file, bareGuest(t, "control"), Options{})
		r.Run(30_000)
		r.Close()
		result := must(diff(file.String(), file.String()[:file.Len()/2], Comparison{}))
		if d := result.Difference; !input.Compressed(file.Bytes()) || result.Events < 10_000 || !strings.Contains(d.Sides[1].Ending, "cut short") {
			t.Errorf("%s: after %d events: %v", name, result.Events, d)
		}
	}
}

func TestWrongFilesGetClearErrors(t *testing.T) {
	clean := sample(t)
	change := func(old, with string) string { return strings.Replace(clean, old, with, 1) }
	for text, want := range map[string]string{
		"":                               "the file is empty",
		"\x7fELF\x01\x02":                "not an aviion trace",
		change("trace 1", "trace 3"):     "a trace of version 3, which needs a newer aviion",
		clean[:200]:                      "cut short in its header",
		change("#: memory ", "#: mem "):  `damaged: there is no setting "mem"`,
		change("#: start 0\n", ""):       "damaged",
		change(" insn 0x", " insn 0xg"):  "damaged: the value of pc is malformed",
		change(" insn ", " inns "):       "damaged: the line does not start",
		change(" user ", " \x00\x00 "):   "damaged",
		change(" insn ", " insn ;"):      "damaged: the line lacks its pc, word",
		clean + "1 2 console \"late\"\n": "an event follows the end",
		change(" ; ", strings.Repeat(" ;", input.MaxLine)): "longer than the limit",
	} {
		if _, err := diff(clean, text, Comparison{}); err == nil || !strings.Contains(err.Error(), want) || err.Error()[:2] != "b:" {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := OpenReplay(temporary(t, "t", change("#: data 1 f0VM", "#: data 1 f0VN"))); err == nil || !strings.Contains(err.Error(), "does not match its hash") {
		t.Errorf("with damaged data: %v", err)
	}
}

func TestGuestNamesStayText(t *testing.T) {
	const name = "\x1b[2J \"x\" ; \n\xff\u202e"
	m := must(machine.New(userGuest(t, "hello")))
	defer m.Close()
	for field, e := range map[string]event.Event{
		"text": &event.Console{Text: []byte(name)}, "name": &event.Process{Change: event.Executed, Name: name},
		"call": &event.Mapping{Call: name, Name: name}, "message": &event.Warning{Message: name},
	} {
		var r Record
		p, line := newParser(), lineOf(m, e)
		if err := p.parse(line, &r); err != nil || r.Fields.Text(field) != name || strings.ContainsFunc(line, func(r rune) bool { return r < ' ' || r > '~' }) {
			t.Errorf("%q: %v", line, err)
		}
	}
	if got, want := plainName("a b\u00e9"), `a\x20b\u00e9`; got != want {
		t.Errorf("a symbol is %s, want %s", got, want)
	}
}

// The table of kinds is what --ignore knows, so it must name all that is written.
func TestEveryFieldCanBeIgnored(t *testing.T) {
	for _, run := range runs() {
		r := must(NewReader("", strings.NewReader(record(t, run.config(t), Options{Kinds: run.kinds}, 100_000))))
		for seen, e := map[string]bool{}, must(r.Next()); e != nil; e = must(r.Next()) {
			for _, f := range e.Fields {
				if name := e.Name + "." + f.Name; !seen[name] {
					var ig Ignore
					seen[name] = true
					if ig.Set(name) != nil || !ig.hides(e.Kind, f.Name) {
						t.Errorf("%s cannot be ignored", name)
					}
				}
			}
		}
	}
}

func TestRanges(t *testing.T) {
	var got Ranges
	want := Ranges{{3, 3}, {10, 20}, {0x1000, 0x10ff}, {5000, math.MaxUint64}, {0, 16}, {1, 2}}
	if err := got.Set("3, 10-20,0x1000+0x100,5000-,-$10,1..2"); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, wrong := range []string{"", "-", "2-1", "5+0", "x", "1,,2", "0xffffffffffffffff+2"} {
		if got.Set(wrong) == nil {
			t.Errorf("%q is taken", wrong)
		}
	}
}

func TestHexDigits(t *testing.T) {
	for _, n := range []uint32{0, 0x01234567, 0x89abcdef, 0xfa90af09, math.MaxUint32} {
		if got, want := string(text(nil).digits(n)), fmt.Sprintf("%08x", n); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzDiff(f *testing.F) {
	clean := magic + "1\n#: events all\n#: start 0\n" + events(sample(f))[:1500]
	f.Add(clean)
	f.Add(string(must(os.ReadFile(filepath.Join("testdata", "made-up-gxemul.log")))))
	f.Fuzz(func(t *testing.T, text string) {
		if result, err := diff(text, text, Comparison{}); err == nil && result.Difference != nil {
			t.Errorf("it differs from itself: %v", result.Difference)
		}
		result, err := diff(clean, text, ignoring(t, "count"))
		shown := fmt.Sprint(result.Difference, result.Notes, err)
		shown = strings.ReplaceAll(shown, "\n", "")
		if input.Printable(shown) != shown {
			t.Errorf("%q is not safe to print", shown)
		}
	})
}

// FuzzReplay changes the settings and the host's replies.
func FuzzReplay(f *testing.F) {
	settings, rest, _ := strings.Cut(sample(f), "#: input")
	inputs, rest, _ := strings.Cut(rest, "#: start 0\n")
	var replies string
	for line := range strings.Lines(rest) {
		if strings.HasPrefix(line, "#: host") {
			replies += line
		}
	}
	f.Add(settings, replies)
	f.Fuzz(func(t *testing.T, settings, replies string) {
		replay, err := OpenReplay(temporary(t, "t", settings+"#: input"+inputs+"#: start 0\n"+replies))
		if err != nil {
			return
		}
		defer replay.Close()
		if m, err := replay.Start(); err == nil {
			m.Run(10_000)
			m.Close()
		}
	})
}
