package suite

import (
	"encoding/xml"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"aviion/internal/input"
)

// Every release must read the sample. Its name keeps it from aviion test --update.
func TestSampleCase(t *testing.T) {
	text, err := input.ReadText(filepath.Join("testdata", "version1-case.txt"), maxCase)
	if err != nil {
		t.Fatal(err)
	}
	s, err := parse("sample", text)
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintf("%q %q %q %q %d %s %v %v", s.command, s.input, *s.output, *s.stderr, s.status, s.trace, &s.ignore, s.timeout)
	if want := `["run" "--env" "A=b c" "prog"] "one\n\ntwo" "  indented: yes\nCR\r\n" "" 3 prog.trace.zst count,insn 1m30s`; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestWrongCases(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing":                  "c: the case has no command",
		"command: run a\n\nhello":    "c:3: not KEY: VALUE",
		"comand: run a":              `c:1: no key is called "comand"`,
		"command: test .":            "c:1: the command must be",
		"command: run 'a":            "c:1: ",
		"command: run\ncommand: run": "c:2: a second command",
		"status: 256":                "c:1: ",
		`output: "a" b`:              "c:1: a value that starts with a quote",
		"ignore: nothing":            "c:1: no kind of event or field",
	} {
		if _, err := parse("c", text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzCase(f *testing.F) {
	f.Add("# a comment\ncommand: aviion demo hello\ninput: x\noutput: y", "\"quoted\"\n\n trailing \n\x1b\xff\r\nunfinished")
	f.Fuzz(func(t *testing.T, text, output string) {
		s, err := parse("c", text)
		if err != nil {
			return
		}
		got := outcome{status: 7, output: output}
		if again, err := parse("c", s.rewrite(got)); err != nil || compareStreams(again, got) != "" || again.input != s.input {
			t.Errorf("%q does not pass once it is updated: %v", s.rewrite(got), err)
		}
	})
}

func TestShardsShareOutEveryCase(t *testing.T) {
	cases := []Case{{Name: "a"}, {Name: "b"}, {Name: "c"}, {Name: "d"}}
	if got := fmt.Sprint(Shard(cases, 1, 3), Shard(cases, 2, 3), Shard(cases, 3, 3), Shard(cases, 5, 5)); got != "[{a } {d }] [{b }] [{c }] []" {
		t.Error(got)
	}
}

func TestJUnitKeepsNamesAsText(t *testing.T) {
	data, err := JUnit("s", []Result{{Case: Case{Name: "<a>\x1b"}, Verdict: Failed, Report: "x & ]]>\nmore\n"}, {Verdict: Broken}, {}})
	var file struct {
		Suite junitSuite `xml:"testsuite"`
	}
	if err != nil || xml.Unmarshal(data, &file) != nil || slices.Contains(data, 0x1b) {
		t.Fatalf("%s: %v", data, err)
	}
	s := file.Suite
	if c := s.Cases[0]; s.Tests != 3 || s.Failures != 1 || s.Errors != 1 || c.Name != `<a>\x1b` || *c.Failure != (junitProblem{"x & ]]>", "x & ]]>\nmore\n"}) {
		t.Errorf("%s", data)
	}
}
