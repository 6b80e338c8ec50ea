package host

import (
	"strings"
	"testing"
	"time"

	"aviion/clock"
)

func TestAScriptIsTakenInOrderAndThenStandardInput(t *testing.T) {
	script := []Cue{{Send: "0"}, {Expect: "aab", Send: "12"}, {Expect: "b"}, {Expect: "# ", Send: "3"}}
	h := New(Config{Stdin: strings.NewReader("4"), Line: &Line{Script: script}}, clock.New())
	for _, step := range []struct {
		printed, typed, expecting string
		eof                       bool
	}{
		{"", "0", "aab", false}, {"# aa", "", "aab", true}, {"ab", "12", "b", false}, {"# ", "", "b", true},
		{"b# ", "3", "", false}, {"", "4", "", false}, {"", "", "", true},
	} {
		if err := h.Print(Stdout, []byte(step.printed)); err != nil {
			t.Fatal(err)
		}
		if typed, eof := h.Input(9); string(typed) != step.typed || eof != step.eof || h.Expecting() != step.expecting {
			t.Fatalf("%+v: got %q and %t, and now expect %q", step, typed, eof, h.Expecting())
		}
	}
}

// pacedHost has a wall clock on which each sleep is a millisecond too long.
func pacedHost(config Line, stdin string) (h *Host, wall *time.Duration) {
	h, wall = New(Config{Stdin: strings.NewReader(stdin), Line: &config}, clock.New()), new(time.Duration)
	h.line.pacer.now = func() time.Time { return time.Unix(1, 0).Add(*wall) }
	h.line.pacer.sleep = func(d time.Duration) { *wall += d + time.Millisecond }
	return h, wall
}

func TestPaces(t *testing.T) {
	// The guest works for 20 seconds of its time, and is idle for 50.
	for name, c := range map[string]struct {
		line  Line
		stdin string
		want  time.Duration
	}{
		"none":              {Line{Pace: PaceNone, Remote: true}, "x", 0},
		"idle":              {Line{Pace: PaceIdle}, "", 50 * time.Second},
		"real":              {Line{Pace: PaceReal}, "", 70 * time.Second},
		"a person":          {Line{Remote: true}, "x", 50 * time.Second},
		"a script":          {Line{Remote: true, Script: []Cue{{Expect: "#"}}}, "x", 0},
		"a pipe that ended": {Line{}, "", 0},
		"an open pipe":      {Line{}, "x", 50*time.Second - pipeSilence},
	} {
		h, wall := pacedHost(c.line, c.stdin)
		const span = 4 * time.Millisecond
		for i := range int(70 * time.Second / span) {
			h.Input(0)
			if i >= 5000 && i < 10000 {
				h.clock.Advance(uint64(clock.TicksIn(span)))
			} else {
				h.Idle(span)
				h.clock.Skip(clock.TicksIn(span))
			}
		}
		if (*wall - c.want).Abs() > 2*longSlack {
			t.Errorf("%s: slept for %v, want %v", name, *wall, c.want)
		}
	}
}
