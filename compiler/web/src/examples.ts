// The menu of examples. Each states its output in `=>` comments, which the tests hold it to.

import adviceTaker from "../../../samples/advice-taker.lisp";
import wang from "../../../samples/wang.deck";
import firstLook from "../examples/1-first-look.mexpr";
import conditionals from "../examples/2c-conditionals.mexpr";
import recursion from "../examples/2d-recursion.mexpr";
import lambda from "../examples/2e-lambda.mexpr";
import sExpressions from "../examples/3a-s-expressions.mexpr";
import elementary from "../examples/3c-elementary.mexpr";
import recursive from "../examples/3d-recursive.mexpr";
import translation from "../examples/3e-translation.lisp";
import universal from "../examples/3f-universal.mexpr";
import functionals from "../examples/3g-functionals.mexpr";
import listStructure from "../examples/4a-list-structure.mexpr";
import properties from "../examples/4b-properties.mexpr";
import freeStorage from "../examples/4c-free-storage.mexpr";
import compiling from "../examples/4e-compiling.mexpr";
import programFeature from "../examples/4f-program-feature.mexpr";
import linear from "../examples/5-linear.mexpr";
import flowcharts from "../examples/6-flowcharts.mexpr";
import sets from "../examples/1962-sets.deck";
import commonLoop from "../examples/common-loop.lisp";
import commonObjects from "../examples/common-objects.lisp";
import type { Sheet } from "./sheet";

export interface Example {
  /** Saved programs refer to it, so it never changes. */
  id: string;
  section: string;
  title: string;
  note: string;
  sheet: Sheet;
  /** An expression that is worth stepping. */
  step?: string;
  /** An expression that is worth drawing. Without one, Draw starts with a flowchart. */
  draw?: string;
}

export interface Chapter {
  title: string;
  examples: Example[];
}

const PAPER = { dialect: "1960", notation: "mexpr", input: "" } as const;

export const CHAPTERS: Chapter[] = [
  {
    title: "Introduction",
    examples: [
      {
        id: "1",
        section: "§1",
        title: "A first look",
        note:
          "Everything in the paper is built from atoms, pairs and five functions. Run this program, and then " +
          "change it. The tabs show the same program in four other ways.",
        sheet: { ...PAPER, text: firstLook },
        step: "ff[((A · B) · C)]",
        draw: "((A · B) · C)",
      },
    ],
  },
  {
    title: "Functions and definitions",
    examples: [
      {
        id: "2c",
        section: "§2c",
        title: "Conditional expressions",
        note:
          "A conditional expression tries its tests from left to right, and evaluates only what it needs. The " +
          "paper’s §2 uses parentheses and commas; here the brackets of §3 serve throughout.",
        sheet: { ...PAPER, text: conditionals },
        step: "sgn[7]",
        draw: "list[sgn[-7]; sgn[0]; sgn[7]]",
      },
      {
        id: "2d",
        section: "§2d",
        title: "Recursive definitions",
        note:
          "A definition may use the function that it defines, so long as some case does not. Step through the " +
          "factorial of 2 to see the calculation that the paper does by hand.",
        sheet: { ...PAPER, text: recursion },
        step: "factorial[2]",
        draw: "list[factorial[3]; factorial[4]]",
      },
      {
        id: "2e",
        section: "§2e–f",
        title: "λ and label",
        note:
          "A formula becomes a function once λ has put its variables in order. With `label`, such a function can " +
          "call itself without being defined first.",
        sheet: { ...PAPER, text: lambda },
        step: "λ[[x; y]; y × y + x][3; 4]",
        draw: "λ[[x; y]; cons[y; x]][3; 4]",
      },
    ],
  },
  {
    title: "Symbolic expressions",
    examples: [
      {
        id: "3a",
        section: "§3a",
        title: "S-expressions",
        note:
          "An S-expression is an atom or a pair of S-expressions. Lists are only a shorter way to write some of" +
          " them, as a drawing shows.",
        sheet: { ...PAPER, text: sExpressions },
        step: "cons[A; cons[B; NIL]]",
        draw: "((A, B), C · D)",
      },
      {
        id: "3c",
        section: "§3b–c",
        title: "The five elementary functions",
        note:
          "Two predicates ask about an expression, two functions take a pair apart, and one puts a pair " +
          "together. Ask for the `car` of an atom, and see what undefined means here.",
        sheet: { ...PAPER, text: elementary },
        step: "swap[(X · A)]",
        draw: "cons[(X · A); Y]",
      },
      {
        id: "3d",
        section: "§3d",
        title: "Recursive S-functions",
        note:
          "Conditionals and recursion turn the five functions into every computable one. These three are " +
          "among those that the paper goes on to use.",
        sheet: { ...PAPER, text: recursive },
        step: "append[(A, B); (C)]",
        draw: "subst[(X · A); B; ((A · B) · C)]",
      },
      {
        id: "3e",
        section: "§3e",
        title: "Functions as S-expressions",
        note:
          "Six rules turn any M-expression into an S-expression, so a program can be data for another. Open " +
          "Translate to see the two notations side by side.",
        sheet: { ...PAPER, text: translation, notation: "forms" },
        step: "(FF, (QUOTE, (A · B)))",
        draw: "(QUOTE, (LAMBDA, (X), (CAR, X)))",
      },
      {
        id: "3f",
        section: "§3f",
        title: "The universal function",
        note:
          "Given any function as an S-expression, `apply` computes what that function would. This is LISP defined" +
          " in LISP, and you can step through every line of it.",
        sheet: { ...PAPER, text: universal },
        step: "apply[(LAMBDA, (X), (CAR, X)); ((A · B))]",
        draw: "appq[(A, B)]",
      },
      {
        id: "3g",
        section: "§3g",
        title: "Functions as arguments",
        note:
          "Given a function, `maplist` applies it to a list and to each of its tails. With that, the rules for " +
          "differentiating sums and products fit in one definition.",
        sheet: { ...PAPER, text: functionals },
        step: "diff[(PLUS, X, A); X]",
        draw: "diff[(PLUS, X, A); X]",
      },
    ],
  },
  {
    title: "The programming system",
    examples: [
      {
        id: "4a",
        section: "§4a",
        title: "List structure",
        note:
          "In the machine a pair is one word with two addresses, and one word can be part of a structure twice." +
          " Draw both values to see how they differ.",
        sheet: { ...PAPER, text: listStructure },
        step: "shared[A; B]",
        draw: "shared[A; B]",
      },
      {
        id: "4b",
        section: "§4b",
        title: "Association lists",
        note: "Each symbol carries a list of what is known about it. Later systems call it the property list.",
        sheet: { ...PAPER, text: properties },
        step: "learn[RUN; VERB]",
        draw: "unpack[car[get[LISP; PNAME]]]",
      },
      {
        id: "4c",
        section: "§4c",
        title: "Free storage",
        note:
          "No program gives a cell back. When storage runs out, the system finds the cells that nothing " +
          "reaches, and uses them again.",
        sheet: { ...PAPER, text: freeStorage },
        step: "upto[2]",
        draw: "upto[3]",
      },
      {
        id: "4e",
        section: "§4d–e",
        title: "Functions as machine code",
        note:
          "Compiled, `car` is one instruction. Compile `mirror` without optimisation to find `SAVE` and `UNSAVE`, " +
          "which keep values on the push-down list during a call.",
        sheet: { ...PAPER, text: compiling },
        step: "mirror[(A · B)]",
        draw: "mirror[((A · B) · C)]",
      },
      {
        id: "4f",
        section: "§4f",
        title: "The program feature",
        note:
          "The system of February 1960 already had statements, jumps, floating point and input. Change the " +
          "numbers under Input, and run it again.",
        sheet: { ...PAPER, text: programFeature, input: "(1.5, 2.5, 8.0)\n" },
        step: "mean[(1.0, 2.0)]",
        draw: "(1.5, 2.5, 8.0)",
      },
      {
        id: "advice-taker",
        section: "§4",
        title: "The Advice Taker",
        note:
          "LISP was made for a program that could be told facts and draw conclusions from them. This small one " +
          "works out how to get to the airport.",
        sheet: { ...PAPER, text: adviceTaker, notation: "forms" },
        step: "(KNOWN, 'RULE)",
        draw: "(WANT, '(AT, I, GARAGE))",
      },
    ],
  },
  {
    title: "Other formalisms",
    examples: [
      {
        id: "5",
        section: "§5",
        title: "Linear LISP",
        note:
          "Strings of characters can take the place of pairs, with three functions and three predicates of " +
          "their own. This example is in the dialect `linear`.",
        sheet: { ...PAPER, text: linear, dialect: "linear" },
        step: "backwards[AB; Λ]",
        draw: "backwards[AB; Λ]",
      },
      {
        id: "6",
        section: "§6",
        title: "Flowcharts and recursion",
        note:
          "Any flowchart can be rewritten as recursive functions, one for each point where it branches. Draw " +
          "the chart, and then translate it to recursion.",
        sheet: { ...PAPER, text: flowcharts },
        step: "euclid[4; 6]",
      },
    ],
  },
  {
    title: "Card decks",
    examples: [
      {
        id: "sets",
        section: "1962",
        title: "A deck of cards",
        note:
          "Two years later, LISP 1.5 ran on the IBM 7090 and was punched on cards. Commas have gone, and truth " +
          "prints as `*T*`.",
        sheet: { ...PAPER, text: sets, dialect: "1962", notation: "deck" },
        step: "(AMONG (QUOTE B) (QUOTE (A B)))",
        draw: "(BOTH (QUOTE (A B C)) (QUOTE (C A)))",
      },
      {
        id: "wang",
        section: "LISP 1.5",
        title: "Wang’s algorithm",
        note:
          "This deck decides whether a formula of the propositional calculus is always true. If it is not, the " +
          "answer is a counterexample.",
        sheet: { ...PAPER, text: wang, dialect: "1.5", notation: "deck" },
        step: "(THEOREM (QUOTE (OR A (NOT A))))",
        draw: "(THEOREM (QUOTE (OR A B)))",
      },
    ],
  },
  {
    title: "Common Lisp",
    examples: [
      {
        id: "loop",
        section: "Today",
        title: "LOOP and FORMAT",
        note:
          "Common Lisp descends from the S-expressions of §3e. It can be run, drawn and compiled here, but not " +
          "stepped or translated.",
        sheet: { ...PAPER, text: commonLoop, dialect: "common", notation: "forms" },
        draw: "(primes 8)",
      },
      {
        id: "objects",
        section: "Today",
        title: "Objects and conditions",
        note:
          "A generic function chooses a method by the class of its argument, and an error is an object that a " +
          "caller can handle.",
        sheet: { ...PAPER, text: commonObjects, dialect: "common", notation: "forms" },
        draw: "(let ((ring (list 1 2))) (nconc ring ring))",
      },
    ],
  },
];

export const EXAMPLES: Example[] = CHAPTERS.flatMap((chapter) => chapter.examples);
