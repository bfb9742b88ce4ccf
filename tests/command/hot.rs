//! What `run` compiles while a program runs, and that the program cannot tell.

use crate::support::{Folder, Ran, Run, STRESS, lisp60};

/// Runs the command with `arguments` in `folder`. Gives the result, and the batches that were compiled on the way.
fn logged(folder: &Folder, arguments: &[&str]) -> (Ran, Vec<String>) {
    let ran = lisp60(arguments).current_dir(folder.path("")).env("LISP60_COMPILE_LOG", "1").run();
    let (log, others): (Vec<&str>, Vec<&str>) = ran.stderr.lines().partition(|line| line.starts_with("; compiled "));
    let batches = log.iter().map(|line| line["; compiled ".len()..].to_owned()).collect();
    (Ran { stderr: others.join("\n"), ..ran }, batches)
}

/// Runs `program` as a file that is loaded at run time. It must do what it does when interpreted, and something must
/// be `compiled` in it.
#[track_caller]
fn loaded(program: &str, compiled: &[&str]) -> Ran {
    let folder = Folder::with(&[("main.lisp", "(LOAD (CAR '(\"loaded.lisp\")))"), ("loaded.lisp", program)]);
    let (reference, none) = logged(&folder, &["run", "--quiet", "--interpret", "main.lisp"]);
    assert_eq!(none, [""; 0]);

    let (ran, batches) = logged(&folder, &["run", "--quiet", "main.lisp"]);
    assert_eq!(ran, reference);
    for part in compiled {
        assert!(batches.iter().any(|batch| batch.split([',', ';']).any(|one| one.trim() == *part)), "{batches:?}");
    }
    ran
}

#[test]
fn a_function_is_compiled_however_it_was_defined() {
    let program = "
        (DEFUN BY-LOAD (N) (IF (ZEROP N) 0 (ADD1 (BY-LOAD (SUB1 N)))))
        (EVAL '(DEFUN BY-EVAL (N) (IF (ZEROP N) 0 (ADD1 (BY-EVAL (SUB1 N))))))
        (DEFINE (LIST (LIST 'BY-DEFINE (SUBST 'BY-DEFINE 'BY-LOAD (GET 'BY-LOAD 'EXPR)))))
        (DF BY-NAME (FORMS) (IF (NULL FORMS) 0 (ADD1 (APPLY 'BY-NAME (CDR FORMS)))))
        (PRINT (LIST (BY-LOAD 50000) (BY-EVAL 50000) (BY-DEFINE 50000)))
        (PRINT (LET ((SUM 0)) (DOTIMES (I 10000 SUM) (INCF SUM (BY-NAME A B C)))))";
    let ran = loaded(program, &["BY-LOAD", "BY-EVAL", "BY-DEFINE", "BY-NAME"]);
    assert_eq!(ran.ok(), "(50000 50000 50000)\n30000\n");
}

#[test]
fn a_compiled_function_still_shows_its_variables() {
    let program = r#"
        (DEFUN OUTER (SECRET FN) (MIDDLE FN))
        (DEFUN MIDDLE (FN) (FUNCALL FN))
        (DEFUN OBEY (HIDDEN TEXT) (IF TEXT (EVAL (READ-FROM-STRING TEXT)) HIDDEN))
        (DEFUN HELPER () 'OLD)
        (DEFUN KEEPER (KEPT) (LAMBDA () (HELPER)))
        (DOTIMES (I 50000) (OUTER I (LAMBDA () 0)) (OBEY I NIL) (SETQ LATEST (KEEPER I)))
        (PRINT (OUTER 1 (READ-FROM-STRING "(LAMBDA () SECRET)")))
        (PRINT (OBEY 2 "(PROGN (SETQ HIDDEN (ADD1 HIDDEN)) HIDDEN)"))
        (DEFUN HELPER () KEPT)
        (PRINT (FUNCALL LATEST))"#;
    assert_eq!(loaded(program, &["OUTER", "OBEY", "KEEPER"]).ok(), "1\n3\n49999\n");
}

#[test]
fn a_loop_that_is_under_way_shares_its_variables() {
    let program = "
        (DEFUN ONCE (N)
          (LET* ((SUM 0) (HALVES 0.0) (PEEK (LAMBDA () SUM)))
            (CATCH 'OUT (DOTIMES (I N) (INCF SUM I) (INCF HALVES 0.5) (WHEN (= I 70000) (THROW 'OUT NIL))))
            (LIST SUM HALVES (FUNCALL PEEK))))
        (PRINT (ONCE 100000))
        (PRINT (PROG (I) (SETQ I 0) (PROG () AGAIN (IF (< (INCF I) 50000) (GO AGAIN)) (GO OUT)) (SETQ I 0) OUT (RETURN I)))";
    assert_eq!(loaded(program, &["a loop"]).ok(), "(2450035000 35000.5 2450035000)\n50000\n");
}

#[test]
fn a_closure_that_the_interpreter_made_gets_code_and_stays_itself() {
    let program = "
        (DEFUN COUNTER (N) (CONS (LAMBDA (&OPTIONAL (STEP 1)) (INCF N STEP)) (LAMBDA () N)))
        (SETQ BOTH (COUNTER 0))
        (SETQ TABLE (MAKE-HASH-TABLE))
        (SETF (GETHASH (CAR BOTH) TABLE) 'FOUND)
        (DOTIMES (I 100000) (FUNCALL (CAR BOTH)))
        (PRINT (LIST (FUNCALL (CAR BOTH) 5) (FUNCALL (CDR BOTH)) (GETHASH (CAR BOTH) TABLE)))
        (PRINT ((LABEL FIB (LAMBDA (N) (IF (< N 2) N (+ (FIB (- N 1)) (FIB (- N 2)))))) 24))";
    assert_eq!(loaded(program, &["a closure"]).ok(), "(100005 100005 FOUND)\n46368\n");
}

#[test]
fn a_change_to_a_hot_source_takes_effect_at_the_next_call() {
    let program = "
        (SETQ QUOTED (LIST 'LAMBDA '(X) (LIST 'TIMES 'X 1)))
        (SETQ SOURCE (LIST 'LAMBDA '(X) (LIST 'TIMES 'X 1)))
        (DEFINE (LIST (LIST 'SCALE SOURCE)))
        (DEFUN EDIT (FUNCTION) (NCONC (CADDR FUNCTION) (LIST 1000)))
        (DEFUN TOTAL (N)
          (LET ((SUM 0))
            (DOTIMES (I N SUM)
              (WHEN (= I (- N 1)) (EDIT QUOTED) (EDIT SOURCE))
              (INCF SUM (+ (SCALE 1) (FUNCALL QUOTED 1))))))
        (PRINT (TOTAL 100001))";
    assert_eq!(loaded(program, &["SCALE", "a closure", "a loop"]).ok(), "202000\n");
}

#[test]
fn only_a_macro_with_no_effects_is_expanded_before_it_is_reached() {
    let program = "
        (DEFUN DOUBLING (X) (LET ((ONCE (GENSYM))) `(LET ((,ONCE ,X)) (+ ,ONCE ,ONCE))))
        (DEFMACRO TWICE (X) (DOUBLING X))
        (DEFMACRO LOUD (X) (PRINT 'EXPANDED) X)
        (DEFMACRO ENDLESS () (LOOP (CONS 1 2)))
        (DEFUN STEP (N) (COND ((< N 0) (LOUD N)) ((> N 100000) (ENDLESS)) (T (TWICE N))))
        (DEFUN TOTAL () (LET ((SUM 0)) (DOTIMES (I 50000 SUM) (INCF SUM (STEP 1)))))
        (PRINT (TOTAL))
        (DEFUN DOUBLING (X) `(* 3 ,X))
        (PRINT (TOTAL))";
    assert_eq!(loaded(program, &["STEP"]).ok(), "100000\n150000\n");
}

#[test]
fn an_error_names_a_function_that_has_no_place_as_the_interpreter_does() {
    let program = "(DEFUN INNER (N) (IF (< N 50000) N (CAR N))) (DEFUN OUTER (N) (LIST (INNER N)))
                   (DOTIMES (I 60000) (OUTER I))";
    loaded(program, &["INNER"]).fails(1, &["CAR of the atom 50000, in INNER"]);
}

#[test]
fn the_library_is_compiled_for_an_interpreted_caller_and_the_counter_still_counts() {
    let program = "
        (DEFUN UP-TO (N) (IF (ZEROP N) NIL (CONS N (UP-TO (SUB1 N)))))
        (SETQ LONG (UP-TO 100000))
        (PRINT (CAR (SORT (SUBST 0 7 LONG) #'<)))
        (COUNT 10000000)
        (UP-TO 100000) (APPEND LONG NIL)
        (PRINT (SPEAK))";
    assert_eq!(loaded(program, &["UP-TO", "SUBST"]).ok(), "0\n200000\n");
}

#[test]
fn code_that_has_been_replaced_is_freed_unless_a_closure_holds_it() {
    let program = "(SETQ KEPT NIL)
        (DOTIMES (ROUND 12)
          (EVAL `(DEFUN DOWN (N) (IF (ZEROP N) (LAMBDA () ,ROUND) (DOWN (SUB1 N)))))
          (LET ((MADE (DOWN 300000))) (WHEN (EVENP ROUND) (PUSH MADE KEPT))))
        (PRINT (MAPCAR KEPT #'FUNCALL))";
    let ran = lisp60(["run", "--quiet", "-e", program])
        .envs([("LISP60_COMPILE_LOG", "1"), ("LISP60_COMPILE_STRESS", "1")])
        .run();
    assert!(ran.stderr.contains("; freed "), "{}", ran.stderr);
    assert_eq!(ran.ok(), "(10 8 6 4 2 0)\n");
}

#[test]
fn a_large_program_has_only_its_hot_part_compiled() {
    let functions: String = (0..400).map(|n| format!("(DEFUN F{n} (X) (IF (ATOM X) {n} (F{n} (CDR X))))\n")).collect();
    let program = functions + "(DEFUN SLIP () (NOWHERE)) (DEFUN DOWN (N) (IF (ZEROP N) (F7 N) (DOWN (SUB1 N))))";
    let folder = Folder::with(&[("large.lisp", &program), ("short.lisp", "(DOWN 9)"), ("long.lisp", "(DOWN 99999)")]);

    for (call, wanted) in [("short.lisp", &[][..]), ("long.lisp", &["F7, DOWN"])] {
        let (ran, batches) = logged(&folder, &["run", "large.lisp", call]);
        assert!(ran.stderr.contains("warning") && ran.stderr.contains("NOWHERE"), "{}", ran.stderr);
        assert_eq!((ran.ok(), batches), ("7\n".to_owned(), wanted.iter().map(|&one| one.to_owned()).collect()));
    }
}

#[test]
fn a_deck_with_its_own_define_is_compiled() {
    let deck = "DEFINE (((DEFINE (LAMBDA (U) (DEFLIST (SUBST (QUOTE ADD1) (QUOTE UP) U)
        (QUOTE EXPR))))))
DEFINE (((DEPTH (LAMBDA (N) (COND ((ZEROP N) 0)
        (T (UP (DEPTH (SUB1 N)))))))
        (ROUND (LAMBDA (N) (PROG (S) (SETQ S 0)
        A (COND ((ZEROP N) (RETURN S)))
        (SETQ S (UP S)) (SETQ N (SUB1 N)) (GO A))))))
DEPTH (50000)
ROUND (50000)
";
    let (ran, batches) = logged(&Folder::with(&[("own.job", deck)]), &["run", "--dialect", "1962", "own.job"]);
    assert_eq!(batches, ["DEPTH", "ROUND, a loop"]);
    assert!(ran.ok().ends_with("50000\n50000\n"));
}

#[test]
fn a_hot_loop_sees_a_change_to_one_of_its_bindings() {
    let program = "
        (SETQ BINDINGS (LIST (CONS 'I 0) (CONS 'S 0)))
        (EVAL '(PROG () L (SETQ I (ADD1 I)) (IF (EQ I 30000) (RPLACD (CADR BINDINGS) 0))
                 (SETQ S (ADD1 S)) (IF (LESSP I 40000) (GO L)))
              BINDINGS)
        (PRINT BINDINGS)";
    assert_eq!(loaded(program, &["a loop"]).ok(), "((I . 40000) (S . 10001))\n");
}

#[test]
fn an_expander_that_has_its_effects_through_data_is_not_run_ahead() {
    let program = "
        (DEFUN NOTE (X) (PRINT X))
        (DEFMACRO MAPPED (&REST FORMS) (CONS 'LIST (MAPCAR 'NOTE FORMS)))
        (DEFMACRO CALLED (NAME) (FUNCALL NAME 2))
        (DEFMACRO COUNTED () (LET ((CELL '(0))) (CAR (RPLACA CELL (ADD1 (CAR CELL))))))
        (DEFUN STEP (N) (COND ((= N 1) (MAPPED 1)) ((= N 2) (CALLED NOTE)) ((= N 3) (COUNTED)) (T 0)))
        (DOTIMES (I 50000) (STEP 0))
        (PRINT (STEP 3))";
    assert_eq!(loaded(program, &["STEP"]).ok(), "1\n");
}

#[test]
fn a_new_helper_of_a_macro_takes_effect_at_once() {
    let program = "
        (DEFUN HELP () 1)
        (DEFMACRO HELPED () (HELP))
        (DEFUN STEP () (HELPED))
        (PRINT (LET ((SUM 0)) (DOTIMES (I 40000 SUM) (INCF SUM (STEP)) (IF (EQ I 30000) (DEFUN HELP () 2)))))";
    assert_eq!(loaded(program, &[]).ok(), "49999\n");
}

#[test]
fn a_new_meaning_of_a_built_in_name_in_an_expander_takes_effect() {
    let program = "
        (DEFMACRO PICK (X) (CADR (REVERSE X)))
        (DEFUN STEP () (PICK (1 2)))
        (DEFUN OFTEN () (DOTIMES (I 50000 (STEP)) (STEP)))
        (PRINT (OFTEN))
        (DEFUN REVERSE (X) X)
        (PRINT (OFTEN))
        (DEFUN CADR (X) 9)
        (PRINT (STEP))";
    assert_eq!(loaded(program, &["STEP"]).ok(), "1\n2\n9\n");
}

/// A small text is compiled ahead, so the variable is out of sight. A large one that loads code shows it.
#[test]
fn a_hot_function_never_takes_a_global_value_for_its_callers_variable() {
    let text = "(DEFUN CALL (FN SECRET) (FUNCALL FN)) (DOTIMES (I 100000) (CALL (LAMBDA () 1) I))
                (LOAD (CAR '(\"loaded.lisp\")))";
    let padding: String = (0..400).map(|index| format!("(DEFUN PAD{index} (X) (IF X (CONS X X) (LIST X)))")).collect();
    for body in ["SECRET", "(SETQ SECRET SECRET)"] {
        let late = format!(
            "(SETQ SECRET 'GLOBAL) (DEFUN PEEK () {body}) (DOTIMES (I 100000) (PEEK)) (PRINT (CALL 'PEEK 'BOUND))"
        );
        let folder = Folder::with(&[("main.lisp", text), ("padding.lisp", &padding), ("loaded.lisp", &late)]);
        let (small, _) = logged(&folder, &["run", "--quiet", "main.lisp"]);
        assert!(small.stderr.contains("SECRET, a variable that compiled code keeps to itself"), "{small:?}");
        assert_eq!(logged(&folder, &["run", "--quiet", "padding.lisp", "main.lisp"]).0.stdout, "BOUND\n");
    }
}

/// `RING` holds a circular list, so its batch has no function. That is freed together with the replaced code of `BULK`.
#[test]
fn freeing_an_empty_batch_leaves_the_next_one_in_force() {
    let bulk = format!(
        "(DEFINE '((BULK (LAMBDA (X Y) (COND ((ZEROP X) 0) (Y (LIST {})) (T (BULK (SUB1 X) Y))))))) (BULK 15000 NIL)",
        "(CONS (PLUS X 1) (CAR Y))".repeat(24)
    );
    let program = format!(
        "(CSETQ CIRCLE (LIST 'A)) (NULL (RPLACD CIRCLE CIRCLE))
         (DEFINE (LIST (LIST 'RING (LIST 'LAMBDA '(N)
            (LIST 'COND '((ZEROP N) 0) '((RING (SUB1 N)) 0) (LIST T (LIST 'QUOTE CIRCLE)))))))
         (RING 3000)
         (DEFINE (REVERSE '((K (LAMBDA () 'OLD)) (USE (LAMBDA (N) (COND ((ZEROP N) (K)) (T (USE (SUB1 N)))))))))
         (USE 5000)
         {}
         (DEFINE (REVERSE '((K (LAMBDA () 'NEW)))))
         (PRINT (USE 1))",
        bulk.repeat(8)
    );
    let run = lisp60(["run", "--quiet", "--dialect", "1962", "-e", &program]).env("LISP60_COMPILE_STRESS", "1").run();
    assert_eq!(run.stdout, "NEW\n", "{run:?}");
}

/// Each seed compiles a closure just before it is called: with a function that its parameter concerns, or of a bare name.
#[test]
fn a_closure_that_is_compiled_as_it_is_called_means_the_same() {
    for (case, seed) in [
        ("today/newer-name-in-a-built-function", "791900"),
        ("compiler/traced-tail-call", "1013632"),
        ("compiler/error-in-an-applied-primitive", "40"),
    ] {
        let path = crate::support::root().join(format!("tests/cases/{case}.lisp"));
        let reference = lisp60(["run", "--interpret"]).arg(&path).run();
        assert_eq!(lisp60(["run"]).arg(&path).env("LISP60_COMPILE_STRESS", seed).run(), reference);
    }
}

/// The retired closure hands over `Z`, whose pair is on its a-list already. The closure inside it then gets hot.
#[test]
fn a_closure_is_compiled_over_a_binding_that_is_in_force_twice() {
    let program = "(DEFUN DELAY (H) (LAMBDA () (H)))
        (DEFUN MAKE (N Z)
          (COND ((LESSP N 1) (LAMBDA (X) (LIST Z ((DELAY (DELAY (LAMBDA () X)))))))
                (T (MAKE (SUB1 N) Z))))
        (DOTIMES (I 100000) ((MAKE 3 1) 1))
        (SETQ KEPT (MAKE 6 'Z))
        (DEFUN MAKE () 0)
        (DOTIMES (I 100000) (FUNCALL KEPT 2))
        (PRINT (FUNCALL KEPT 2))";
    assert_eq!(loaded(program, &["MAKE", "a closure"]).stdout, "(Z 2)\n");
}

#[test]
fn an_expander_is_stopped_at_an_effect_that_its_text_does_not_show() {
    let program = "
        (DEFUN NOTE (X) (PRINT X))
        (DEFMACRO MAPPED (NAME) (CAR (MAPCAR '(1) NAME)))
        (DEFMACRO JOINED (FORM) (LENGTH (NCONC FORM (LIST 0))))
        (DEFMACRO GLOBAL (NAME) (CAR (MAPCAR '(1) (LIST 'LAMBDA '(X) NAME))))
        (DEFMACRO PLACE () (PRINT 'PLACE) 'N)
        (DEFUN STEP (N)
          (CASE N (1 (MAPPED NOTE)) (2 (JOINED (A))) (3 (GLOBAL LEVEL)) (4 (SETF (PLACE) 0)) (OTHERWISE 0)))
        (SETQ LEVEL 'OLD)
        (DOTIMES (I 50000) (STEP 0))
        (SETQ LEVEL 7)
        (PRINT (LIST (STEP 2) (STEP 3)))";
    assert_eq!(loaded(program, &["STEP"]).ok(), "(2 7)\n");
}

/// If the calls were left to the interpreter, the loop in the expansion would get hot by itself.
#[test]
fn an_expander_may_change_what_it_has_made_and_call_what_it_is_given() {
    let program = "
        (DEFUN TWICE (X) (LIST X X))
        (DEFMACRO REPEATED (HOW &REST FORMS)
          (LET ((ALL NIL)) (DOLIST (FORM FORMS) (SETQ ALL (NCONC ALL (FUNCALL HOW FORM)))) `(DOTIMES (K 2) ,@ALL)))
        (DEFUN STEP (N) (REPEATED TWICE (INCF N)) N)
        (DEFUN DOWN (N) (IF (ZEROP N) (STEP 0) (DOWN (SUB1 N))))
        (DOWN 100000)
        (DEFUN MANY (N) (IF (ZEROP N) (STEP 0) (PROGN (STEP N) (MANY (SUB1 N)))))
        (PRINT (MANY 50000))
        (DEFUN TWICE (X) (LIST X))
        (PRINT (STEP 0))";
    assert_eq!(loaded(program, &["STEP"]).ok(), "4\n2\n");

    let folder = Folder::with(&[("loaded.lisp", program)]);
    let (_, batches) = logged(&folder, &["run", "-e", "(LOAD (CAR '(\"loaded.lisp\")))"]);
    assert!(!batches.concat().contains("a loop"), "{batches:?}");
}

#[test]
fn a_source_that_only_an_expansion_fetches_can_be_changed() {
    let program = "
        (DEFMACRO BODY-OF (NAME) `(CDDR (GET ',NAME ',(IMPLODE '(E X P R)))))
        (DEFUN ANSWER () 1)
        (DEFUN DOWN (N) (COND ((ZEROP N) (RPLACA (BODY-OF ANSWER) 2) (ANSWER)) (T (DOWN (- N (ANSWER))))))
        (PRINT (DOWN 100000))";
    assert_eq!(loaded(program, &["DOWN"]).ok(), "2\n");
}

/// These functions keep their variables off the a-list while they are given closures.
#[test]
fn a_functional_shows_its_variables_to_what_is_no_closure_and_when_it_is_retired() {
    let program = "
        (DEFUN EACH (X FN) (COND ((NULL X) NIL) (T (CONS (FN (CAR X)) (EACH (CDR X) FN)))))
        (DEFUN LAST-OF (X K) (COND ((NULL (CDR X)) (K (CAR X))) (T (LAST-OF (CDR X) (LAMBDA (V) (K V))))))
        (DEFUN SUM (X FN) (LET ((TOTAL 0)) (WHILE X (SETQ TOTAL (PLUS (FN (POP X)) TOTAL))) TOTAL))
        (DEFUN SAME (V) V)
        (DOTIMES (I 30000) (EACH '(1 2) #'SAME) (LAST-OF '(1 2) #'SAME) (SUM '(1 2) #'SAME))
        (PRINT (EACH '(1 2 3) '(LAMBDA (V) (PROG1 X (SETQ X (CDR X)) (SETQ FN (FUNCTION -)) (PUSH 0 X)))))
        (PRINT (LAST-OF '(1) '(LAMBDA (V) X)))
        (PRINT (SUM '(1 2) '(LAMBDA (V) (PLUS V TOTAL))))
        (PRINT (SUM '(1 2) (LAMBDA (V) (DEFUN PLUS (A B) (LIST A B X TOTAL)) V)))
        (DOTIMES (I 30000) (EACH '(1 2) #'SAME))
        (PRINT (EACH '(1 2) (LAMBDA (V) (DEFUN EACH (REST OTHER) X) V)))";
    let printed = "((1 2 3) -2 -3)\n(1)\n4\n(2 1 NIL 1)\n(1 1 2)\n";
    assert_eq!(loaded(program, &["EACH", "LAST-OF", "SUM"]).ok(), printed);
}

#[test]
fn the_compiler_keeps_its_values_from_the_collector() {
    let program = "(EVAL '(DEFMACRO TWICE (X) (LET ((ONCE (GENSYM))) `(LET ((,ONCE ,X)) (+ ,ONCE ,ONCE)))))
        (EVAL '(DEFUN TOTAL (N) (LET ((SUM 0)) (DOTIMES (I N SUM) (INCF SUM (FUNCALL (LAMBDA () (TWICE I))))))))
        (TOTAL 100)";
    let mut run = lisp60(["run", "-e", program]);
    let ran = run.envs(STRESS).envs([("LISP60_COMPILE_LOG", "1"), ("LISP60_COMPILE_STRESS", "1")]).run();
    assert!(ran.stderr.contains("a loop"), "{ran:?}");
    assert!(ran.ok().ends_with("9900\n"));
}

#[test]
fn replaced_code_of_common_lisp_is_freed_unless_a_closure_or_a_call_holds_it() {
    let program = "(defvar *kept* '())
        (defun redefine (round)
          (eval `(defun down (n) (if (zerop n) (lambda () ,round) (down (1- n)))))
          (let ((made (down 30))) (when (zerop (mod round 50)) (push made *kept*))))
        (defun replace-itself (n)
          (cond ((plusp n) (1+ (replace-itself (1- n))))
                (t (fmakunbound 'replace-itself) (dotimes (round 200 0) (redefine round)))))
        (prin1 (list (replace-itself 30) (mapcar #'funcall *kept*)))";
    let ran = lisp60(["run", "--dialect", "common", "-e", program])
        .envs([("LISP60_COMPILE_LOG", "1"), ("LISP60_COMPILE_STRESS", "1")])
        .run();
    assert!(ran.stderr.contains("; freed "), "{}", ran.stderr);
    assert_eq!(ran.ok(), "(30 (150 100 50 0))");
}
