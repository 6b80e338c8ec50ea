package expr

import (
	"errors"
	"strings"
	"testing"
)

type world struct{}

func (world) Register(name string) (int64, bool) { return 0xffffffff, name == "r2" }

func (world) Variable(string) (int64, bool) { return 0, false }

func (world) Symbol(name string) (uint32, error) {
	if name != "main" && name != "x.1" {
		return 0, errors.New("no symbol")
	}
	return 0x1000, nil
}

func (world) Load(_ uint32, size int) (uint32, error) { return 0x80818283 >> (32 - 8*size), nil }
func (world) Physical(a uint32) (uint32, error)       { return a + 0x5000, nil }

func evaluate(text string) (int64, string, error) {
	e, rest, err := Parse(text)
	if err != nil {
		return 0, "", err
	}
	v, err := e(world{})
	return v, rest, err
}

func TestValues(t *testing.T) {
	for text, want := range map[string]int64{
		"4096": 4096, "0x1000": 4096, "$1000": 4096, "$ff": 255, "0X1f": 31, "010": 10, "'A'": 65, "' '": 32,
		"1+2*3": 7, "(1+2)*3": 9, "7-2-1": 4, "1<<4+1": 32, "7/2": 3, "-7%4": -3, "~0": -1, "!5": 0, "- -3": 3,
		"1|2^3&4": 3, "1<2==1": 1, "2>=3||3<=3": 1, "0&&1/0": 0, "1||1/0": 1, "1 != 1": 0, "1<<-1": 0,
		"$r2": 0xffffffff, "$R2": 0xffffffff, "r2": 0xffffffff, "$r2 == -1": 1, "$r2 < 0": 0, "(int)$r2 < 0": 1, "(unsigned char)$r2": 255,
		"main+4": 0x1004, "&main": 0x1000, "x.1": 0x1000, "phys(main)>>12": 6, "5000000000": 5e9,
		"*main": 0x80818283, "*(char*)main": -0x80, "*(unsigned short *)main": 0x8081, "*(main+4)": 0x80818283, "2**main": 2 * 0x80818283,
	} {
		if got, rest, err := evaluate(text); got != want || rest != "" || err != nil {
			t.Errorf("%s = %d, %q, %v; want %d", text, got, rest, err, want)
		}
	}
	if got, rest, _ := evaluate("main + 4, 16 if x"); got != 0x1004 || rest != ", 16 if x" {
		t.Errorf("%#x, %q", got, rest)
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"": "missing", "1+": "missing", "(1": ") is missing", "1/0": "division", "12ab": "not a number", "$r99": "neither a register",
		"absent": "no symbol", "'ab'": "character", "#": "not the start", "0xffffffffffffffff": "does not fit",
		strings.Repeat("(", 100) + "1": "nested", strings.Repeat("1+", 600): "characters",
	} {
		if _, _, err := evaluate(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: %v, want %q", text, err, want)
		}
	}
}

func FuzzExpression(f *testing.F) {
	for _, seed := range []string{"*(unsigned char*)(main+$r2) == 'A' && !phys(1)", "-0x7fffffffffffffff-1 / -1", "1 << 99"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, rest, err := evaluate(text); err == nil && !strings.Contains(text, rest) {
			t.Errorf("%q is no part of %q", rest, text)
		}
	})
}
