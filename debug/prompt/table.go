package prompt

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"aviion/debug"
	"aviion/internal/debuginfo"
	"aviion/internal/input"
)

// command is one row of the table.
type command struct {
	names     string // the full name, then the abbreviations
	arguments string
	summary   string
	detail    string // for help COMMAND
	repeats   bool   // an empty line repeats it
	// recent marks a command that came after the first release. An abbreviation that fits an
	// older one too still means that one.
	recent bool
	run    func(*call) error
	// words returns the completions that may follow the given arguments. If it is
	// nil, the completions are the words of an expression.
	words func(s *Session, before []string) []string
}

type group struct {
	title    string
	commands []command
}

func groups() []group {
	return []group{
		{"Running", runCommands()},
		{"Running backwards", reverseCommands()},
		{"Breakpoints, watchpoints and catchpoints", pointCommands()},
		{"Data", inspectCommands()},
		{"The stack and the source", append(stackCommands(), sourceCommands()...)},
		{"The MMU", mmuCommands()},
		{"The session", sessionCommands()},
	}
}

func commands() (all []command) {
	for _, g := range groups() {
		all = append(all, g.commands...)
	}
	return all
}

func commandNames() (names []string) {
	for _, c := range commands() {
		names = append(names, c.name())
	}
	return names
}

func (c command) name() string { return strings.Fields(c.names)[0] }

func (c command) usage() string {
	return strings.TrimSpace(strings.Replace(c.name()+" "+c.arguments, " [/", "[/", 1))
}

// find looks up a command by its name, an abbreviation or an unambiguous
// prefix.
func find(name string) (command, error) {
	var matches []command
	var names []string
	for _, c := range commands() {
		if slices.Contains(strings.Fields(c.names), strings.ToLower(name)) {
			return c, nil
		} else if name != "" && strings.HasPrefix(c.name(), strings.ToLower(name)) {
			matches, names = append(matches, c), append(names, c.name())
		}
	}
	if older := slices.DeleteFunc(slices.Clone(matches), func(c command) bool { return c.recent }); len(older) == 1 {
		matches = older
	}
	switch len(matches) {
	case 0:
		return command{}, fmt.Errorf("there is no command %.40q: try help", name)
	case 1:
		return matches[0], nil
	default:
		return command{}, fmt.Errorf("%q could be %s", name, strings.Join(names, ", "))
	}
}

func fixed(words ...string) func(*Session, []string) []string {
	return func(*Session, []string) []string { return words }
}

// Complete returns the ways to finish the word that a line ends in, and where that
// word starts.
func (s *Session) Complete(line string) (start int, words []string) {
	name, _ := splitCommand(strings.TrimLeft(line, " "))
	start = strings.LastIndex(line, " ") + 1
	if strings.TrimSpace(line[:start]) == "" {
		words = commandNames()
	} else if c, err := find(name); err == nil && c.words != nil {
		words = c.words(s, strings.Fields(line[:start])[1:])
	} else if err == nil {
		start = strings.LastIndexAny(line, " +-*/%&|^!~<>=(),") + 1
		words = s.expressionWords()
		if at, members := s.members(line); members != nil {
			start, words = at, members
		} else if strings.Contains(c.arguments, "LOCATION") {
			for _, file := range s.Debugger.SourceFiles() {
				words = append(words, input.Printable(path.Base(file)))
			}
		}
	}
	words = slices.DeleteFunc(slices.Clone(words), func(w string) bool { return !strings.HasPrefix(w, line[start:]) })
	slices.Sort(words)
	return start, slices.Compact(words)
}

func (s *Session) expressionWords() []string {
	words := []string{"user", "supervisor", "physical", "process"}
	for _, name := range debug.RegisterNames() {
		words = append(words, "$"+name)
	}
	frame := s.Debugger.SelectedFrame()
	for _, v := range slices.Concat(frame.Locals(), frame.Arguments(), s.Debugger.Variables()) {
		words = append(words, v.Name)
	}
	for _, table := range s.Debugger.Symbols(0) {
		for _, symbol := range table {
			words = append(words, symbol.Name)
		}
	}
	return words
}

// members returns the members of the structure that a line ends in, as "p->" or "s.na" does,
// and where the member's name starts.
func (s *Session) members(line string) (start int, names []string) {
	match := regexp.MustCompile(`([\w$](?:[\w$.\[\]]|->)*)(?:\.|->)(\w*)$`).FindStringSubmatch(line)
	if match == nil || s.Debugger.Language() != debug.C {
		return 0, nil
	}
	t, _, err := s.Debugger.SelectedFrame().TypeOf(match[1])
	if err != nil {
		return 0, nil
	} else if t.Underlying().Kind == debuginfo.Pointer {
		t = t.Underlying().Elem
	}
	for _, f := range t.Underlying().Fields() {
		names = append(names, f.Name)
	}
	return len(line) - len(match[2]), names
}

const (
	addressHelp = `In the language asm, an ADDRESS is an expression with C's integer operators, numbers (4096, 0x1000, $1000), symbols, ` +
		`registers ($r2, $pc, $sp, $psr, $dmt0, $uapr, $count), *ADDRESS, *(char*)ADDRESS and phys(ADDRESS). ` +
		`It may be followed by user, supervisor, physical or process N.`
	languageHelp = `After set language c, expressions are typed C, as in gdb. A LOCATION is FILE:LINE, a function or an address; ` +
		`in c it may also be a line number, and an address is written *ADDRESS.`
)

func (c *call) help() error {
	if c.rest == "" {
		for _, g := range groups() {
			c.linef("%s", g.title)
			for _, command := range g.commands {
				c.wrap(fmt.Sprintf("  %-18s", command.name()), command.summary)
			}
		}
		c.linef("")
		c.paragraph(addressHelp + " " + languageHelp + " Type help COMMAND for more.")
		return nil
	}
	command, err := find(c.rest)
	if err != nil {
		return err
	}
	c.linef("%s", command.usage())
	c.wrap("  ", strings.TrimSpace(command.summary+". "+command.detail))
	if short := strings.Fields(command.names)[1:]; len(short) > 0 {
		c.linef("  Also: %s", strings.Join(short, ", "))
	}
	if command.name() == "catch" {
		for _, what := range debug.Catches() {
			c.wrap(fmt.Sprintf("    %-22s", catchUsage(what)), what.About)
		}
	} else if command.name() == "info" {
		for _, t := range topics() {
			c.wrap(fmt.Sprintf("    %-22s", t.usage()), t.summary)
		}
	}
	return nil
}

func catchUsage(c debug.Catchable) string {
	return c.Name + choose(c.Narrowed == "", "", " ["+strings.ToUpper(c.Narrowed)+"...]")
}
