package prompt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"

	"golang.org/x/term"

	"aviion/internal/signals"
	"aviion/internal/terminal"
)

// maxCompletions is how many completions are listed.
const maxCompletions = 60

// Interact prompts on a terminal until the user leaves, with history and completion.
// An interrupt signal that is sent while it waits for a command ends it with an error.
func (d *Driver) Interact(ctx context.Context, keyboard *os.File, screen io.Writer) error {
	fd := int(keyboard.Fd())
	typed := &keyReader{in: keyboard}
	editor := term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{typed, screen}, promptText)
	editor.History = cmp.Or(d.History, &History{})
	editor.AutoCompleteCallback = func(line string, at int, key rune) (string, int, bool) {
		if key != '\t' {
			return "", 0, false
		}
		head := d.completeLine(line[:at], editor)
		return head + line[at:], len(head), true
	}
	language := d.ChooseLanguage()
	if !d.JSON {
		c := &call{Session: d.Session, d: d.Debugger}
		c.linef("%sType help for the commands, and quit to leave.", choose(d.Debugger.Count() == 0, "", "\n"))
		c.text.WriteString(language)
		c.showLocation(d.Debugger.Location())
		c.showWarnings()
		d.write(c.text.String())
	}
	for d.Active(ctx) {
		if columns, rows, err := term.GetSize(fd); err == nil && columns > 0 {
			d.Width = min(max(columns-1, 40), 120)
			_ = editor.SetSize(columns, rows) // if this fails, the read will fail too
		}
		editor.SetPrompt(d.Prompt())
		line, err := typed.readLine(ctx, editor)
		if errors.Is(err, io.EOF) {
			fmt.Fprintln(screen)
			return nil
		} else if err != nil && !errors.Is(err, term.ErrPasteIndicator) {
			return err
		}
		d.Do(ctx, "", choose(line == "", d.repeatLine, line))
	}
	return nil
}

// completeLine completes as much of a line's last word as is unambiguous, or
// lists the choices.
func (s *Session) completeLine(line string, screen io.Writer) string {
	start, words := s.Complete(line)
	if len(words) == 0 {
		return line
	} else if len(words) == 1 {
		return line[:start] + words[0] + choose(strings.ContainsAny(line, ".>") || strings.Contains(words[0], "."), "", " ")
	}
	common := words[0]
	for !strings.HasPrefix(words[len(words)-1], common) {
		common = common[:len(common)-1]
	}
	if len(common) == len(line)-start {
		c := &call{Session: s}
		c.linef("%s%s", promptText, line)
		c.paragraph(strings.Join(words[:min(len(words), maxCompletions)], " ") + choose(len(words) > maxCompletions, " ...", ""))
		fmt.Fprint(screen, c.text.String())
	}
	return line[:start] + strings.ToValidUTF8(common, "")
}

// keyReader gives the editor one byte at a time, so that what is typed after a command is
// left for the guest. It makes Ctrl-C clear the line, where the editor would quit.
type keyReader struct {
	in      *os.File
	raw     *terminal.Raw
	pending string
}

// readLine keeps the terminal raw while the editor reads a line.
func (k *keyReader) readLine(ctx context.Context, editor *term.Terminal) (line string, err error) {
	ctx, release := signals.NotifyContext(ctx, syscall.SIGINT)
	defer release()
	k.raw, err = terminal.MakeRaw(k.in)
	if err != nil {
		return "", err
	}
	defer k.raw.Restore()
	line, err = await(ctx, editor.ReadLine)
	if signals.Cause(ctx) == syscall.SIGINT {
		return "", context.Cause(ctx)
	}
	return line, err
}

func (k *keyReader) Read(buffer []byte) (int, error) {
	const interrupt, endOfLine, eraseLine = 0x03, 0x05, "\x15"
	if n := copy(buffer, k.pending); n > 0 {
		k.pending = k.pending[n:]
		return n, nil
	}
	n, err := k.raw.Read(buffer[:1])
	if n == 1 && buffer[0] == interrupt {
		buffer[0], k.pending = endOfLine, eraseLine
	}
	return n, err
}
