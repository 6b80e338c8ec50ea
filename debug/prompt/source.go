package prompt

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/debug"
	"aviion/debug/internal/words"
	"aviion/internal/debuginfo"
	"aviion/internal/input"
	"aviion/object"
)

func sourceCommands() []command {
	return []command{
		{names: "list l", arguments: "[LOCATION | FIRST,LAST | -]", summary: "Show source lines", run: (*call).list, recent: true,
			detail: "With no argument it shows the lines around the selected frame's, and then the ones that follow. With - it shows the ones before."},
		{names: "directory", arguments: "DIR", summary: "Look for source files in a directory too", run: (*call).directory, recent: true, words: files,
			detail: "Each ending of a file's recorded path is tried there, so DIR can be the top of a tree that has moved."},
	}
}

// listing is the lines that were last listed. Its file is empty if none have been since the last stop.
type listing struct {
	file        string
	first, last int
}

var errNoLines = errors.New("there is no line number information here: compile or assemble with -g")

// currentLine returns the line that a number without a file is relative to.
func (c *call) currentLine() (debug.SourceLine, error) {
	if c.listing.file != "" {
		return debug.SourceLine{File: c.listing.file, Number: c.listing.last}, nil
	} else if line := c.d.SelectedFrame().Source; line.Number != 0 {
		return line, nil
	}
	frames, _ := c.d.Stack(0)
	if i := slices.IndexFunc(frames, func(f debug.StackFrame) bool { return f.Source.Number != 0 }); i >= 0 {
		return frames[i].Source, nil
	}
	for _, name := range []string{"main", "driver_init", "_start"} {
		if sites, _ := c.d.Sites(name); len(sites) > 0 && c.d.SourceAt(sites[0]).Number != 0 {
			return c.d.SourceAt(sites[0]), nil
		}
	}
	return debug.SourceLine{}, errNoLines
}

// spec consumes the rest of the arguments if they name code as FILE:LINE or FILE:FUNCTION.
// If bare is set, it also takes a FUNCTION, a LINE, or an offset such as +2.
func (c *call) spec(bare bool) (string, error) {
	text := strings.NewReplacer(`'`, "", `"`, "").Replace(c.rest)
	switch n, notNumber := strconv.Atoi(text); {
	case regexp.MustCompile(`^[^*?]*[^*?:]:[\w.]+$`).MatchString(text), bare && isIdentifier(text):
	case bare && notNumber == nil:
		line, err := c.currentLine()
		if err != nil {
			return "", err
		} else if text[0] == '+' || text[0] == '-' {
			n += line.Number
		}
		text = fmt.Sprint(line.File, ":", n)
	default:
		return "", nil
	}
	c.rest = ""
	return text, nil
}

func isIdentifier(text string) bool { return regexp.MustCompile(`^[A-Za-z_][\w.]*$`).MatchString(text) }

// sites consumes the only argument, which is a location in code.
func (c *call) sites(bare bool) ([]debug.Place, error) {
	spec, err := c.spec(bare)
	if err != nil {
		return nil, err
	} else if spec != "" {
		return c.d.Sites(spec)
	}
	t, err := c.location()
	if err == nil && !t.given {
		err = c.usageError()
	}
	return []debug.Place{t.Place}, cmp.Or(err, c.done())
}

// sourceLine returns the line that a location names, whether or not it has code.
func (c *call) sourceLine(location string) (debug.SourceLine, error) {
	c.rest = strings.TrimSpace(location)
	before := c.rest
	spec, err := c.spec(true)
	if err != nil {
		return debug.SourceLine{}, err
	}
	colon := strings.LastIndexByte(spec, ':')
	if n, err := strconv.Atoi(spec[colon+1:]); err == nil && colon > 0 {
		for _, file := range c.d.SourceFiles() {
			if debuginfo.SameFile(file, filepath.ToSlash(filepath.Clean(spec[:colon]))) {
				return debug.SourceLine{File: file, Number: max(n, 1)}, nil
			}
		}
		return debug.SourceLine{}, fmt.Errorf("there is no source file %.60q", spec[:colon])
	}
	c.rest = before
	sites, err := c.sites(true)
	if err != nil {
		return debug.SourceLine{}, err
	} else if line := c.d.SourceAt(sites[0]); line.Number != 0 {
		return line, nil
	}
	return debug.SourceLine{}, fmt.Errorf("there is no line number information for %s", c.d.Label(sites[0]))
}

func (c *call) list() (err error) {
	size, shown := cmp.Or(c.listSize, 10), c.listing
	first, last, isRange := strings.Cut(c.rest, ",")
	c.repeatLine = choose(c.rest == "-", "list -", "list")
	var line debug.SourceLine
	switch {
	case c.rest == "-" && shown.first == 1:
		return errors.New("this is the start of the file")
	case c.rest == "-" && shown.file != "":
		return c.listLines(listing{shown.file, shown.first - size, shown.first - 1})
	case (c.rest == "" || c.rest == "+") && shown.file != "":
		return c.listLines(listing{shown.file, shown.last + 1, shown.last + size})
	case c.rest == "" || c.rest == "-" || c.rest == "+" || c.rest == ".":
		c.listing = listing{}
		line, err = c.currentLine()
	default:
		line, err = c.sourceLine(cmp.Or(strings.TrimSpace(first), last))
	}
	start := max(line.Number-size/2, 1)
	wanted := listing{line.File, start, start + size - 1}
	switch {
	case err != nil:
		return err
	case isRange && strings.TrimSpace(first) == "":
		wanted.first, wanted.last = line.Number-size+1, line.Number
	case isRange && strings.TrimSpace(last) == "":
		wanted.first, wanted.last = line.Number, line.Number+size-1
	case isRange:
		c.listing = listing{line.File, line.Number, line.Number}
		end, err := c.sourceLine(last)
		if err != nil {
			return err
		}
		wanted.first, wanted.last = line.Number, end.Number
	}
	return c.listLines(wanted)
}

// sourceText is the value of list.
type sourceText struct {
	File  string
	First int
	Lines []string
}

func (c *call) listLines(l listing) error {
	file, err := c.d.ReadSource(l.file)
	if err != nil {
		return err
	}
	l.first, l.last = max(l.first, 1), min(l.last, len(file.Lines))
	if l.first > len(file.Lines) {
		return fmt.Errorf("%s has only %s", input.Printable(l.file), words.Count(len(file.Lines), "line"))
	} else if l.first > l.last {
		return errors.New("the last line comes before the first")
	}
	c.listing, c.value = l, sourceText{l.file, l.first, file.Lines[l.first-1 : l.last]}
	for n := l.first; n <= l.last; n++ {
		c.showSourceLine(debug.SourceLine{File: l.file, Number: n})
	}
	return nil
}

// showSourceLine reports whether the line's text is available.
func (c *call) showSourceLine(l debug.SourceLine) bool {
	text, ok := c.d.SourceText(l)
	if ok {
		c.linef("%-7d %s", l.Number, text)
	}
	return ok
}

func (c *call) directory() error {
	path, err := c.path()
	if err != nil {
		return err
	}
	for _, dir := range slices.Backward(filepath.SplitList(path)) {
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			return fmt.Errorf("%s: not a directory", input.Printable(dir))
		}
		c.d.AddSourceDirectory(dir)
	}
	return nil
}

func (c *call) describeLine() error {
	f := c.d.SelectedFrame()
	sites := []debug.Place{{Address: uint32(f.Address), Space: debug.User + debug.Space(f.Space), PID: f.PID}}
	if c.rest != "" {
		var err error
		sites, err = c.sites(true)
		if err != nil {
			return err
		}
	}
	var found []debug.Line
	for _, site := range sites {
		line := c.d.Disassemble(site, 1)[0]
		if line.Source.Number == 0 {
			return fmt.Errorf("there is no line number information for %s", c.d.Label(site))
		}
		found = append(found, line)
		c.linef("Line %d of %s has code at %s.", line.Source.Number, input.Printable(line.Source.File), c.d.Label(site))
	}
	c.value = found
	return nil
}

func (c *call) describeSource() error {
	line, err := c.currentLine()
	if err != nil {
		return err
	}
	c.value = line
	c.linef("The current source file is %s.", input.Printable(line.File))
	file, err := c.d.ReadSource(line.File)
	if err == nil {
		c.linef("It is %s, and has %s.", choose(file.Path == "", "built in", "at "+input.Printable(file.Path)), words.Count(len(file.Lines), "line"))
	}
	return cmp.Or(err, c.done())
}

// pattern consumes the rest of the arguments as a regular expression.
func (c *call) pattern() (*regexp.Regexp, error) {
	pattern, err := regexp.Compile(c.rest)
	if err != nil {
		return nil, fmt.Errorf("%.40q is not a regular expression", c.rest)
	}
	return pattern, nil
}

func (c *call) listSources() error {
	pattern, err := c.pattern()
	if err != nil {
		return err
	}
	names := slices.DeleteFunc(c.d.SourceFiles(), func(name string) bool { return !pattern.MatchString(name) })
	for _, name := range names {
		c.linef("%s", input.Printable(name))
	}
	c.value = names
	if len(names) == 0 {
		c.linef("No source file matches.")
	}
	return nil
}

// declaration is a row of info functions or info variables.
type declaration struct {
	Name    string
	Address addr.Logical
	Text    string // as C declares it, or else the name
	Source  debug.SourceLine
}

// mayBe reports whether a symbol is a function, or a variable. Outside a process, a label may be either.
func (c *call) mayBe(kind object.Kind, s object.Symbol, at debug.Place) bool {
	if s.Kind != object.Label {
		return s.Kind == kind
	}
	isCode := c.d.IsCode(at)
	return isCode == (kind == object.Function) || !isCode && c.d.Resolve(at).PID == 0
}

func (c *call) listSymbols(kind object.Kind) error {
	pattern, err := c.pattern()
	if err != nil {
		return err
	}
	var all []declaration
	for _, table := range c.d.Symbols(0) {
		for _, s := range table {
			at := debug.Place{Address: uint32(s.Address), Named: true}
			if pattern.MatchString(s.Name) && c.mayBe(kind, s, at) && c.ctx.Err() == nil {
				text, line := c.d.Declaration(s, at)
				all = append(all, declaration{s.Name, s.Address, cmp.Or(text, s.Name), line})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b declaration) int { return strings.Compare(a.Name, b.Name) })
	rows := []string{row("Address", "Where", "What")}
	for _, s := range all {
		rows = append(rows, row(s.Address, s.Source, s.Text))
	}
	c.value = all
	c.table(choose(len(all) > 0, rows, []string{fmt.Sprintf("No %v matches.", kind)}))
	return nil
}
