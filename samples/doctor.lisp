; A conversation, in the manner of Weizenbaum's ELIZA. End it with "bye" or Ctrl-D.
;
; Each line is matched against the patterns of the rules, in order. The first that fits gives the answer.

; A rule is a pattern and its answers, which are used in turn. In a pattern, * stands for any words.
; In an answer, ~A stands for what the last * matched, with "I" and "you" exchanged.
(DEFPARAMETER *RULES*
  '(("* i need *"   "What would change if you had ~A?" "Who else could give you ~A?")
    ("* i am *"     "How long have you been ~A?" "What is it like to be ~A?")
    ("* i'm *"      "What makes you ~A?")
    ("* i cannot *" "What happens when you try to ~A?")
    ("* because *"  "Are you sure that ~A?" "Would it matter less, but for that?")
    ("* my *"       "Why does it matter that your ~A?" "Who else knows that your ~A?")
    ("* you *"      "We are here to talk about you.")
    ("*"            "Go on." "What does that bring to mind?" "Say more about that.")))

(DEFPARAMETER *OPPOSITES*
  '(("i" . "you") ("me" . "you") ("my" . "your") ("am" . "are") ("myself" . "yourself")
    ("you" . "me") ("your" . "my") ("yourself" . "myself")))

; How often each rule has been used.
(DEFPARAMETER *USES* (MAKE-HASH-TABLE :TEST #'EQUAL))

(DEFUN WORDS (LINE)
  (MAPCAR (LAMBDA (WORD) (STRING-TRIM ".,;:!?" WORD))
          (STRING-SPLIT (STRING-DOWNCASE LINE))))

(DEFUN REFLECT (WORD)
  (DOLIST (PAIR *OPPOSITES* WORD)
    (WHEN (STRING= WORD (CAR PAIR))
      (RETURN (CDR PAIR)))))

; A list that holds the words for the final *, or NIL if the pattern does not fit. Every pattern ends with a *.
(DEFUN MATCH (PATTERN INPUT)
  (COND ((NULL (CDR PATTERN)) (LIST INPUT))
        ((NULL INPUT) NIL)
        ((STRING= (CAR PATTERN) "*") (OR (MATCH (CDR PATTERN) INPUT) (MATCH PATTERN (CDR INPUT))))
        (T (AND (STRING= (CAR PATTERN) (CAR INPUT)) (MATCH (CDR PATTERN) (CDR INPUT))))))

(DEFUN NEXT-ANSWER (RULE)
  (LET ((USES (INCF (GETHASH RULE *USES* 0))))
    (NTH (MOD (1- USES) (LENGTH (CDR RULE))) (CDR RULE))))

(DEFUN ANSWER (INPUT)
  (DOLIST (RULE *RULES*)
    (LET ((FOUND (MATCH (STRING-SPLIT (CAR RULE)) INPUT)))
      (WHEN FOUND
        (RETURN (FORMAT NIL (NEXT-ANSWER RULE) (STRING-JOIN (MAPCAR #'REFLECT (CAR FOUND)) " ")))))))

; The words of the next line. The end of the input counts as "bye".
(DEFUN ASK ()
  (WRITE-STRING "> ")
  (WORDS (READ-LINE *STANDARD-INPUT* NIL "bye")))

(DEFUN CONVERSE ()
  (WRITE-LINE "What is on your mind?")
  (LOOP (LET ((INPUT (ASK)))
          (WHEN (EQUAL INPUT '("bye"))
            (RETURN "Until next time."))
          (WRITE-LINE (ANSWER INPUT)))))

(WRITE-LINE (CONVERSE))

; A terminal shows what is typed after each prompt. A pipe does not, so the answer stands there.
;
; => What is on your mind?
; stdin: I am worried about my program.
; => > How long have you been worried about your program?
; stdin: Since Tuesday.
; => > Go on.
; stdin: My parentheses never balance!
; => > Why does it matter that your parentheses never balance?
; stdin: Because I cannot count them myself.
; => > What happens when you try to count them yourself?
; stdin: I am lost, and I need your help.
; => > What would change if you had my help?
; stdin: Do you count them?
; => > We are here to talk about you.
; stdin: Then I am on my own.
; => > What is it like to be on your own?
; stdin: Bye.
; => > Until next time.
