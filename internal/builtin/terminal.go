package builtin

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
)

// model is a kind of terminal. Each can do all that the one before it can.
type model uint8

const (
	vt100 model = iota
	vt102
	xterm
)

// colours is how many an xterm has. Those of ECMA-48 are all that the programs of the period can use.
const colours = 8

// namesOf returns the values of TERM that a model serves.
func namesOf(m model) []string {
	return strings.Fields([...]string{
		vt100: "vt100 vt100-am",
		vt102: "vt102 vt220 vt320 linux",
		xterm: `xterm xterm-color xterm-256color xterm-direct xterm-kitty xterm-ghostty screen screen-256color screen.xterm-256color
			tmux tmux-256color rxvt rxvt-unicode rxvt-unicode-256color alacritty foot konsole konsole-256color putty st-256color wezterm`,
	}[m])
}

// capability is a string that a terminal obeys or sends.
type capability struct {
	index int    // in terminfo's table of strings
	name  string // in terminfo's source
	code  string // in termcap
	text  string
	since model
}

// The sequences are those of ECMA-48, with DEC's and xterm's private modes.
func capabilities() []capability {
	return []capability{
		{1, "bel", "bl", "\a", vt100}, {2, "cr", "cr", "\r", vt100}, {3, "csr", "cs", "\x1b[%i%p1%d;%p2%dr", vt100},
		{5, "clear", "cl", "\x1b[H\x1b[J", vt100}, {6, "el", "ce", "\x1b[K", vt100}, {7, "ed", "cd", "\x1b[J", vt100},
		{10, "cup", "cm", "\x1b[%i%p1%d;%p2%dH", vt100}, {11, "cud1", "do", "\n", vt100}, {12, "home", "ho", "\x1b[H", vt100},
		{13, "civis", "vi", "\x1b[?25l", xterm}, {14, "cub1", "le", "\b", vt100}, {16, "cnorm", "ve", "\x1b[?25h", xterm},
		{17, "cuf1", "nd", "\x1b[C", vt100}, {19, "cuu1", "up", "\x1b[A", vt100}, {21, "dch1", "dc", "\x1b[P", vt102}, {22, "dl1", "dl", "\x1b[M", vt102},
		{25, "smacs", "as", "\x1b(0", vt100}, {26, "blink", "mb", "\x1b[5m", vt100}, {27, "bold", "md", "\x1b[1m", vt100},
		{28, "smcup", "ti", "\x1b[?1049h", xterm}, {31, "smir", "im", "\x1b[4h", vt102}, {34, "rev", "mr", "\x1b[7m", vt100},
		{35, "smso", "so", "\x1b[7m", vt100}, {36, "smul", "us", "\x1b[4m", vt100}, {38, "rmacs", "ae", "\x1b(B", vt100}, {39, "sgr0", "me", "\x1b[m\x1b(B", vt100},
		{40, "rmcup", "te", "\x1b[?1049l", xterm}, {42, "rmir", "ei", "\x1b[4l", vt102}, {43, "rmso", "se", "\x1b[m", vt100}, {44, "rmul", "ue", "\x1b[m", vt100},
		{53, "il1", "al", "\x1b[L", vt102}, {55, "kbs", "kb", "\x7f", xterm}, {59, "kdch1", "kD", "\x1b[3~", xterm}, {61, "kcud1", "kd", "\x1bOB", vt100},
		{66, "kf1", "k1", "\x1bOP", vt100}, {68, "kf2", "k2", "\x1bOQ", vt100}, {69, "kf3", "k3", "\x1bOR", vt100}, {70, "kf4", "k4", "\x1bOS", vt100},
		{79, "kcub1", "kl", "\x1bOD", vt100}, {81, "knp", "kN", "\x1b[6~", xterm}, {82, "kpp", "kP", "\x1b[5~", xterm},
		{83, "kcuf1", "kr", "\x1bOC", vt100}, {87, "kcuu1", "ku", "\x1bOA", vt100}, {88, "rmkx", "ke", "\x1b[?1l\x1b>", vt100}, {89, "smkx", "ks", "\x1b[?1h\x1b=", vt100},
		{126, "rc", "rc", "\x1b8", vt100}, {128, "sc", "sc", "\x1b7", vt100}, {129, "ind", "sf", "\n", vt100}, {130, "ri", "sr", "\x1bM", vt100}, {134, "ht", "ta", "\t", vt100},
		{146, "acsc", "ac", "``aaffggjjkkllmmnnooqqssttuuvvwwxx~~", vt100},
		{297, "op", "op", "\x1b[39;49m", xterm}, {359, "setaf", "AF", "\x1b[3%p1%dm", xterm}, {360, "setab", "AB", "\x1b[4%p1%dm", xterm},
	}
}

// terminfo returns a terminal's entry in System V's compiled format, or nil.
func terminfo(name string) []byte {
	for m := range xterm + 1 {
		if slices.Contains(namesOf(m), name) {
			return m.compiled(name)
		}
	}
	return nil
}

func (m model) compiled(name string) []byte {
	const magic, absent = 0o432, -1
	// Automatic margins, a newline that is ignored after one, and safe movement in standout mode.
	flags := []byte{1: 1, 4: 1, 14: 1}
	numbers := []int16{80, 8, 24} // columns, the width of a tab, and lines
	if m == xterm {
		numbers = slices.Concat(numbers, slices.Repeat([]int16{absent}, 10), []int16{colours, colours * colours})
	}
	var offsets []int16
	var texts []byte
	for _, c := range capabilities() {
		if c.since <= m {
			offsets = append(append(offsets, slices.Repeat([]int16{absent}, c.index-len(offsets))...), int16(len(texts)))
			texts = append(append(texts, c.text...), 0)
		}
	}
	names := name + "|built into aviion\x00"
	words := func(data []byte, list ...int16) []byte {
		data, _ = binary.Append(data, binary.LittleEndian, list) // which cannot fail for these
		return data
	}
	data := words(nil, magic, int16(len(names)), int16(len(flags)), int16(len(numbers)), int16(len(offsets)), int16(len(texts)))
	data = append(append(data, names...), flags...)
	data = append(data, make([]byte, len(data)%2)...)
	return append(words(words(data, numbers...), offsets...), texts...)
}

func termcap() []byte {
	parameters := strings.NewReplacer("%p1", "", "%p2", "")
	return capabilityFile("am:xn:ms:bs:co#80:it#8:li#24:", "Co#%d:pa#%d:", func(c capability) string { return c.code + "=" + parameters.Replace(c.text) })
}

// terminfoText returns OpenBSD's form of terminfo, which has the syntax of termcap.
func terminfoText() []byte {
	return capabilityFile("am:xenl:msgr:cols#80:it#8:lines#24:", "colors#%d:pairs#%d:", func(c capability) string { return c.name + "=" + c.text })
}

func capabilityFile(common, colourFormat string, field func(capability) string) (file []byte) {
	escape := strings.NewReplacer("\x1b", `\E`, "\a", "^G", "\b", "^H", "\t", "^I", "\n", "^J", "\r", "^M", "\x7f", `\177`)
	for m := range xterm + 1 {
		file = fmt.Appendf(file, "%s|built into aviion:%s", strings.Join(namesOf(m), "|"), common)
		if m == xterm {
			file = fmt.Appendf(file, colourFormat, colours, colours*colours)
		}
		for _, c := range capabilities() {
			if c.since <= m {
				file = append(file, escape.Replace(field(c))+":"...)
			}
		}
		file = append(file, '\n')
	}
	return file
}
