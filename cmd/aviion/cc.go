package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"aviion/internal/toolchain"
)

const ccHelp = `Compile and link C, as cc does. A FILE is C (.c), assembly language (.s, or .S to preprocess
it first), an object (.o) or an archive (.a). Flags may come anywhere.

  -o FILE               write the result to FILE (default a.out)
  -c, -S, -E            stop at an object, at assembly language, or after preprocessing
  -O0, -O2              do not optimise (the default), or do
  -g                    write DWARF debug information
  -I DIR, -include FILE look for headers in DIR; read FILE before each source
  -D NAME[=VALUE], -U NAME
                        define a macro, or remove one
  -L DIR, -l NAME       link with libNAME.a from DIR; -lm and the like are built in
  -nostdinc, -nostdlib  leave out the built-in headers, or the built-in library
  -mabi=openbsd         pass arguments as OpenBSD's GCC does, not as 88open says
  -M, -MD, -MF FILE     write a rule for make, in place of the result or as well
  -x LANGUAGE           the files after it are in c, assembler or assembler-with-cpp
  -e SYMBOL, -Ttext ADDRESS, -Tdata ADDRESS
                        choose the entry and the layout
  -shared, -fPIC        make a shared object; make code that can go in one
  -dynamic              use the shared C library, as -ldl or any shared object implies
  -r                    link into one relocatable object
  --os SYSTEM           build for aviion run --os dgux (the default), cxux or domainos
  --driver              build a driver, for aviion run --driver
  --bare                build for aviion boot --machine testm88k`

func ccCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "cc [FLAG...] FILE...",
		Short:   "Compile and link C: programs, drivers and code for a bare board",
		Long:    ccHelp,
		Example: "  aviion cc -O2 -o hello hello.c\n  aviion cc --driver -g -o disk.o disk.c\n  make CC=\"aviion cc\"",
		// The flags of cc do not follow the conventions that cobra knows.
		DisableFlagParsing: true, DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			command, err := toolchain.Parse(args)
			switch {
			case err != nil:
				return err
			case command.Help:
				return cmd.Help()
			case command.Version:
				_, err = fmt.Fprintln(cmd.OutOrStdout(), "aviion cc", versionText())
				return err
			}
			return command.Run(cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
}
