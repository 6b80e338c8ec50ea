package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/pprof/profile"

	"aviion/cpu/m88k/asm"
	"aviion/internal/input"
	"aviion/kernel"
	"aviion/machine"
	"aviion/trace"
)

// nested calls outer once, which calls inner twice. Its 16 instructions are 3 of
// _start, 7 of outer and 6 of inner, and they load twice.
const nested = `
_start:	bsr	outer
	or	r9,r0,9
	tb0	0,r0,450
outer:	or	r14,r0,r1
	bsr	inner
	bsr.n	inner
	or	r2,r0,0
	or	r2,r0,0
	or	r1,r0,r14
	jmp	r1
inner:	ld	r3,r31,0
	jmp.n	r1
	or	r3,r0,0
`

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func feed(text io.Reader, start func(io.Writer, *trace.Header) Report) ([]byte, error) {
	r, err := trace.NewReader("trace", text)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var out bytes.Buffer
	err = Feed(r, func(*trace.Record) bool { return true }, start(&out, &r.Header))
	return out.Bytes(), err
}

func reportOfNested(t *testing.T, start func(io.Writer, *trace.Header) Report) []byte {
	t.Helper()
	program, err := asm.Executable(asm.Options{}, asm.Text("nested.s", nested))
	check(t, err)
	path := filepath.Join(t.TempDir(), "trace")
	r, err := trace.Create(path, machine.Config{System: machine.Hosted{Config: kernel.Config{Image: program}}}, trace.Options{})
	check(t, err)
	defer r.Machine.Close()
	r.Run(100)
	check(t, r.Close())
	text, err := os.ReadFile(path)
	check(t, err)
	out, err := feed(bytes.NewReader(text), start)
	check(t, err)
	return out
}

func TestSummary(t *testing.T) {
	var got struct {
		Code      patc  `json:"code_patc"`
		Data      patc  `json:"data_patc"`
		Functions table `json:"busiest_functions"`
		Faults    table
	}
	check(t, json.Unmarshal(reportOfNested(t, func(w io.Writer, _ *trace.Header) Report { return Summary(w, 2, true) }), &got))
	if got.Code != (patc{15, 1, 15.0 / 16}) || got.Data != (patc{1, 1, 0.5}) || got.Faults.Total != 1 ||
		fmt.Sprint(got.Functions.Total, got.Functions.Rows) != "16 [{outer 7} {inner 6}]" {
		t.Errorf("%+v", got)
	}
}

func TestChromeSpansNest(t *testing.T) {
	var file struct {
		TraceEvents []struct {
			Ph, Name string
			Ts       float64
		}
	}
	check(t, json.Unmarshal(reportOfNested(t, Chrome), &file))
	var got []string
	for _, e := range file.TraceEvents {
		if e.Ph == "B" || e.Ph == "E" || e.Name == "syscall exit" {
			got = append(got, fmt.Sprintf("%s %s %.0f", e.Ph, e.Name, e.Ts*25))
		}
	}
	// A step goes on the first fetch's fault.
	want := []string{"B _start 1", "B outer 2", "B inner 4", "E inner 7", "B inner 9", "E inner 12", "E outer 15", "i syscall exit 17", "E _start 17"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestProfileHasStacks(t *testing.T) {
	data := reportOfNested(t, Profile)
	p, err := profile.ParseData(data)
	check(t, err)
	got := map[string][2]int64{}
	for _, s := range p.Sample {
		var stack string
		for _, l := range s.Location {
			stack = strings.TrimSpace(l.Line[0].Function.Name + " " + stack)
		}
		if instructions := s.Value[3]; instructions > 0 {
			got[stack] = [...]int64{got[stack][0] + instructions, got[stack][1] + s.Value[0]}
		}
	}
	if diff := cmp.Diff(map[string][2]int64{"_start": {3, 0}, "_start outer": {7, 0}, "_start outer inner": {6, 2}}, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzReports(f *testing.F) {
	f.Add(`1 2 insn 0x00010404 0xc8000020 user 0x00005404 search r1=0x00010408 ; a"\x1b: bsr b
2 2 process exec id=2 name="\x1b[2J\xff\u202e"
3 2 console "\U0001f600\x7f" ; at 0x00000004 ` + "\x1b\x9b: ?\n")
	f.Fuzz(func(t *testing.T, events string) {
		for name, start := range map[string]func(io.Writer, *trace.Header) Report{
			"json":    func(w io.Writer, _ *trace.Header) Report { return JSON(w) },
			"text":    func(w io.Writer, _ *trace.Header) Report { return Text(w) },
			"summary": func(w io.Writer, _ *trace.Header) Report { return Summary(w, 5, false) },
			"chrome":  Chrome, "profile": Profile,
		} {
			out, err := feed(strings.NewReader("# aviion trace 1\n#: events all\n#: start 0\n"+events), start)
			if err != nil {
				return
			}
			switch name {
			case "profile":
				_, err = profile.ParseData(out)
				check(t, err)
				continue
			case "chrome":
				check(t, json.Unmarshal(out, new(any)))
			case "json":
				for line := range bytes.Lines(out) {
					check(t, json.Unmarshal(line, new(any)))
				}
			}
			if shown := strings.ReplaceAll(string(out), "\n", ""); input.Printable(shown) != shown {
				t.Errorf("%s: %q is not safe to print", name, out)
			}
		}
	})
}
