package toolchain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/internal/cc/lower"
	"aviion/internal/input"
	"aviion/internal/libc"
)

// stage is where a command stops. Of several, the earliest wins.
type stage uint8

const (
	stageDependencies stage = iota // -M
	stagePreprocess                // -E
	stageCheck                     // -fsyntax-only
	stageCompile                   // -S
	stageAssemble                  // -c
	stageLink
)

// operand is an input that the command line names.
type operand struct {
	name      string
	language  language
	isLibrary bool // the name is that of -l
}

// Command is a command line of aviion cc.
type Command struct {
	Help, Version bool

	settings
	stage        stage
	operands     []operand
	output       string
	linkerFlags  []string
	libraryDirs  []string
	relocatable  bool // -r
	static       bool // -l takes only archives
	silent       bool // -w
	verbose      bool // -v
	dependencies dependencies
	language     language // from the latest -x, or binary for none
	targetFlag   string   // the flag that chose the target
}

// Parse reads a command line. As with cc, the flags may be anywhere among the files.
func Parse(args []string) (*Command, error) {
	cmd := &Command{stage: stageLink, settings: settings{target: libc.DGUX}}
	if err := cmd.parse(args); err != nil {
		return nil, err
	}
	if err := cmd.parseLinkerFlags(cmd.linkerFlags); err != nil {
		return nil, err
	}
	if len(cmd.operands) == 0 && cmd.verbose {
		cmd.Version = true
	}
	return cmd, nil
}

func (cmd *Command) parse(args []string) (err error) {
	for len(args) > 0 && err == nil {
		arg := args[0]
		args = args[1:]
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			cmd.addFile(arg)
			continue
		}
		if cmd.setSwitch(arg) {
			continue
		}
		flag, value := cutValue(arg)
		switch {
		case arg == "--bare", arg == "--driver":
			err = cmd.setTarget(arg, libc.Part(arg[2:]))
		case arg == "-ansi", strings.HasPrefix(arg, "-std="):
			cmd.macros += standardMacros(arg)
		case flag == "":
			err = checkIgnorable(arg)
		case flag != arg, strings.HasSuffix(flag, ","):
			err = cmd.setValue(flag, value)
		case len(args) == 0:
			err = fmt.Errorf("%s needs a value after it", flag)
		default:
			err, args = cmd.setValue(flag, args[0]), args[1:]
		}
	}
	return err
}

func (cmd *Command) addFile(name string) {
	in := operand{name: name, language: cmd.language}
	if in.language == binary {
		in.language = languageOf(name)
	}
	if in.language == binary && name == "-" {
		in.language = c
	}
	cmd.operands = append(cmd.operands, in)
}

// setSwitch obeys a flag that has no value, and reports whether arg is one.
func (cmd *Command) setSwitch(arg string) bool {
	switch arg {
	case "-M", "-MM":
		cmd.stage = stageDependencies
	case "-E":
		cmd.stage = min(cmd.stage, stagePreprocess)
	case "-fsyntax-only":
		cmd.stage = min(cmd.stage, stageCheck)
	case "-S":
		cmd.stage = min(cmd.stage, stageCompile)
	case "-c":
		cmd.stage = min(cmd.stage, stageAssemble)
	case "-MD", "-MMD":
		cmd.dependencies.wanted = true
	case "-MP":
		cmd.dependencies.phony = true
	case "-r":
		cmd.relocatable = true
	case "-nostdinc":
		cmd.noHeaders = true
	case "-nostdlib", "-nodefaultlibs":
		cmd.noLibrary = true
	case "-mabi=88open":
		cmd.convention = lower.Standard
	case "-mabi=openbsd":
		cmd.convention = lower.OpenBSD
	case "-fPIC", "-fpic":
		cmd.pic = true
	case "-shared":
		cmd.shared = true
	case "-dynamic":
		cmd.dynamic = true
	case "-static":
		cmd.static = true
	case "-w":
		cmd.silent = true
	case "-v":
		cmd.verbose = true
	case "-h", "--help":
		cmd.Help = true
	case "-V", "--version":
		cmd.Version = true
	default:
		switch {
		case strings.HasPrefix(arg, "-O"):
			cmd.optimise = arg != "-O0"
		case strings.HasPrefix(arg, "-g"):
			cmd.debug = arg != "-g0"
		default:
			return false
		}
	}
	return true
}

// cutValue returns the flag that arg starts with, if it is one that has a value, and any
// value that is attached to it.
func cutValue(arg string) (flag, value string) {
	for _, flag := range []string{
		"--os", "-o", "-I", "-isystem", "-iquote", "-idirafter", "-include", "-D", "-U", "-L", "-l", "-x",
		"-MF", "-MT", "-MQ", "-Ttext", "-Tdata", "-Wl,", "-Wp,", "-Xlinker", "--entry", "-soname", "-rpath",
	} {
		if value, found := strings.CutPrefix(arg, flag); found {
			if len(flag) > 2 {
				value = strings.TrimPrefix(value, "=")
			}
			return flag, value
		}
	}
	if arg == "-e" {
		return arg, ""
	}
	return "", ""
}

func (cmd *Command) setValue(flag, value string) (err error) {
	switch {
	case value == "":
		return fmt.Errorf("%s needs a value that is not empty", flag)
	case strings.ContainsAny(value, "\r\n") && (flag == "-D" || flag == "-U" || flag == "-include"):
		return fmt.Errorf("the value of %s must be on one line", flag)
	}
	switch flag {
	case "--os":
		target, err := SystemNamed(value)
		return cmp.Or(err, cmd.setTarget(flag, target))
	case "-o":
		cmd.output = value
	case "-I", "-isystem", "-iquote", "-idirafter":
		cmd.includeDirs = append(cmd.includeDirs, value)
	case "-include":
		cmd.includes += "#include \"" + value + "\"\n"
	case "-D":
		name, body, hasBody := strings.Cut(value, "=")
		if !hasBody {
			body = "1"
		}
		bare, _, _ := strings.Cut(name, "(")
		cmd.macros += "#undef " + bare + "\n#define " + name + " " + body + "\n"
	case "-U":
		cmd.macros += "#undef " + value + "\n"
	case "-L":
		cmd.libraryDirs = append(cmd.libraryDirs, value)
	case "-l":
		cmd.operands = append(cmd.operands, operand{name: value, isLibrary: true})
	case "-x":
		return cmd.setLanguage(value)
	case "-MF":
		cmd.dependencies.file = value
	case "-MT":
		cmd.dependencies.targets = append(cmd.dependencies.targets, value)
	case "-MQ":
		cmd.dependencies.targets = append(cmd.dependencies.targets, quoteForMake(value))
	case "-e", "--entry":
		cmd.entry = value
	case "-soname":
		cmd.sharedName = value
	case "-rpath":
		cmd.searchPath = append(cmd.searchPath, value)
	case "-Ttext":
		cmd.text, err = parseAddress(flag, value)
	case "-Tdata":
		cmd.data, err = parseAddress(flag, value)
	case "-Wl,", "-Xlinker":
		cmd.linkerFlags = append(cmd.linkerFlags, strings.Split(value, ",")...)
	case "-Wp,":
		return cmd.parse(strings.Split(strings.NewReplacer("-MD,", "-MD,-MF,", "-MMD,", "-MMD,-MF,").Replace(value), ","))
	}
	return err
}

func (cmd *Command) setTarget(flag string, target libc.Part) error {
	if cmd.targetFlag != "" && cmd.targetFlag != flag {
		return fmt.Errorf("%s cannot go with %s", flag, cmd.targetFlag)
	}
	cmd.targetFlag, cmd.target = flag, target
	return nil
}

func (cmd *Command) setLanguage(name string) error {
	chosen, known := map[string]language{"none": binary, "c": c, "assembler": assembly, "assembler-with-cpp": assemblyWithCPP}[name]
	if !known {
		return fmt.Errorf("-x %s: the languages are c, assembler, assembler-with-cpp and none", name)
	}
	cmd.language = chosen
	return nil
}

// parseAddress reads an address as ld does, in hexadecimal.
func parseAddress(flag, text string) (*addr.Logical, error) {
	n, err := input.Number("0x"+strings.TrimPrefix(strings.ToLower(text), "0x"), 32)
	if err != nil {
		return nil, fmt.Errorf("%s %s: not a hexadecimal address", flag, text)
	}
	return new(addr.Logical(n)), nil
}

// parseLinkerFlags obeys those of ld's flags that choose the layout, refuses those that
// would change what is linked, and ignores the rest.
func (cmd *Command) parseLinkerFlags(args []string) error {
	for i, arg := range args {
		name, _, _ := strings.Cut(arg, "=")
		flag, _ := cutValue(arg)
		var err error
		switch {
		case slices.Contains([]string{"-e", "--entry", "-Ttext", "-Tdata", "-L", "-l", "-soname", "-rpath"}, flag) && flag == arg:
			err = cmd.parse(args[i:min(i+2, len(args))])
		case slices.Contains([]string{"--entry", "-Ttext", "-Tdata", "-L", "-l", "-soname", "-rpath"}, flag), arg == "-r", arg == "-shared":
			err = cmd.parse(args[i : i+1])
		case strings.HasPrefix(arg, "-T"), slices.Contains([]string{"--script", "--whole-archive", "--wrap", "--defsym", "-u", "--undefined", "--oformat"}, name):
			err = fmt.Errorf("the linker's flag %s is not supported", name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// standardMacros tells the headers which names a standard leaves to the program. The
// language itself is always the same.
func standardMacros(flag string) string {
	macros := "#undef __STRICT_ANSI__\n#undef __STRICT_C89__\n"
	if !strings.HasPrefix(flag, "-std=gnu") {
		macros += "#define __STRICT_ANSI__ 1\n"
	}
	if slices.Contains([]string{"-ansi", "-std=c89", "-std=c90", "-std=iso9899:1990"}, flag) {
		macros += "#define __STRICT_C89__ 1\n"
	}
	return macros
}

// checkIgnorable accepts a flag only if a correct program works the same without it.
func checkIgnorable(arg string) error {
	startsWith := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(p string) bool { return strings.HasPrefix(arg, p) })
	}
	switch {
	case slices.Contains([]string{"-fPIE", "-fpie", "-pie"}, arg):
		return fmt.Errorf("%s is not supported: only a shared object can be position-independent", arg)
	case startsWith("-funsigned-char", "-fno-signed-char", "-funsigned-bitfields", "-fno-signed-bitfields", "-fshort-", "-fpack-struct",
		"-freg-struct-return", "-ffixed-", "-fcall-", "-fleading-underscore", "-fwritable-strings", "-fsingle-precision-constant",
		"-ftrapv", "-fsanitize=", "-fopenmp", "-fprofile-", "-finstrument-functions"):
		return fmt.Errorf("%s is not supported, and would change what the program does", arg)
	case startsWith("-f", "-W", "-pedantic"), slices.Contains([]string{
		"-traditional", "-P", "-pipe", "-s", "-static-libgcc", "-no-pie", "-rdynamic", "-nostartfiles", "-m88000", "-m88100",
		"-march=native", "-mtune=native",
	}, arg):
		return nil
	}
	return fmt.Errorf("unknown flag %s: see aviion cc --help", arg)
}
