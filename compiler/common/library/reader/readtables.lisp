;;;; Readtables: the syntax of each character, and the functions of the macro characters.

(defstruct (readtable (:built-in t) (:conc-name readtable-own-) (:predicate readtablep) (:copier nil)
                      (:constructor new-readtable ()))
  ;; These three vectors are for the ASCII characters. The runs are what %SCAN passes: :BLANK for white space, and
  ;; :PLAIN for a character that goes on with a token and has no other meaning there.
  (syntax (%make-vector 128 0 :constituent))
  (macros (%make-vector 128 0 nil))
  (runs (%make-vector 128 0 :plain))
  (case :upcase)
  ;; A list of (character syntax . function) for the other characters that have been given a syntax.
  (others '())
  ;; For each dispatching character, a list of it and the pairs of a character and its function.
  (dispatch '()))

(defvar *standard-readtable* (new-readtable))
(defvar *readtable*)

(defun readtable-of (designator)
  (cond ((null designator) *standard-readtable*)
        ((readtablep designator) designator)
        (t (%type-error designator '(or readtable null)))))

(defun character-syntax (character readtable)
  (if (< (%char-code character) 128)
      (%ref (readtable-own-syntax readtable) (%char-code character))
      (or (second (assoc character (readtable-own-others readtable))) :constituent)))

(defun character-macro (character readtable)
  (if (< (%char-code character) 128)
      (%ref (readtable-own-macros readtable) (%char-code character))
      (cddr (assoc character (readtable-own-others readtable)))))

;; Whether CHARACTER may be in a token only if it is escaped.
(defun invalid-constituent-p (character)
  (member (%char-code character) '(8 9 10 12 13 32 127)))

(defun set-character-syntax (character readtable syntax function &optional (dispatch nil dispatches))
  (let ((code (char-code character)))
    (cond ((< code 128)
           (%set (readtable-own-syntax readtable) code syntax)
           (%set (readtable-own-macros readtable) code function)
           (%set (readtable-own-runs readtable) code
                 (case syntax
                   (:whitespace :blank)
                   ((:constituent :non-terminating-macro)
                    (if (or (eq character #\:) (invalid-constituent-p character)) nil :plain))
                   (:terminating-macro :ending))))
          (t (push (list* character syntax function) (readtable-own-others readtable)))))
  (let ((others (remove character (readtable-own-dispatch readtable) :key #'car)))
    (setf (readtable-own-dispatch readtable) (if dispatches (acons character dispatch others) others)))
  t)

(defun copy-readtable (&optional (from *readtable*) to)
  (let ((from (readtable-of from))
        (to (if to (readtable-of to) (new-readtable))))
    (setf (readtable-own-syntax to) (copy-seq (readtable-own-syntax from))
          (readtable-own-macros to) (copy-seq (readtable-own-macros from))
          (readtable-own-runs to) (copy-seq (readtable-own-runs from))
          (readtable-own-case to) (readtable-own-case from)
          (readtable-own-others to) (readtable-own-others from)
          (readtable-own-dispatch to) (copy-alist (readtable-own-dispatch from)))
    to))

(defun changeable-readtable (readtable)
  (when (and (eq (readtable-of readtable) *standard-readtable*) (boundp '*readtable*))
    (error "the standard readtable cannot be changed: make one with COPY-READTABLE"))
  readtable)

(defun readtable-case (readtable)
  (readtable-own-case readtable))

(defun (setf readtable-case) (mode readtable)
  (unless (member mode '(:upcase :downcase :preserve :invert))
    (%type-error mode '(member :upcase :downcase :preserve :invert)))
  (setf (readtable-own-case (if readtable (changeable-readtable readtable) readtable)) mode))

(defun macro-syntax (non-terminating-p)
  (if non-terminating-p :non-terminating-macro :terminating-macro))

(defun set-macro-character (character function &optional non-terminating-p (readtable *readtable*))
  (check-type function (or function symbol))
  (set-character-syntax character (changeable-readtable readtable) (macro-syntax non-terminating-p) function))

(defun get-macro-character (character &optional (readtable *readtable*))
  (let ((readtable (readtable-of readtable)))
    (values (character-macro character readtable) (eq (character-syntax character readtable) :non-terminating-macro))))

(defun set-syntax-from-char (to-char from-char &optional (to-readtable *readtable*) from-readtable)
  (let* ((from (readtable-of from-readtable))
         (dispatch (assoc from-char (readtable-own-dispatch from))))
    (apply #'set-character-syntax to-char (changeable-readtable to-readtable)
           (character-syntax from-char from) (character-macro from-char from)
           (and dispatch (list (rest dispatch))))))

;;; Dispatching characters

(defun make-dispatch-macro-character (character &optional non-terminating-p (readtable *readtable*))
  (set-character-syntax character (changeable-readtable readtable) (macro-syntax non-terminating-p)
                        #'read-dispatching '()))

(defun dispatch-entry (character readtable)
  (or (assoc character (readtable-own-dispatch readtable))
      (error "~S is not a dispatching macro character" character)))

(defun get-dispatch-macro-character (character sub-character &optional (readtable *readtable*))
  (cdr (assoc (char-upcase sub-character) (rest (dispatch-entry character (readtable-of readtable))))))

;; The pairs are shared between copies of a readtable, so a new one goes in front and none is changed.
(defun set-dispatch-macro-character (character sub-character function &optional (readtable *readtable*))
  (when (digit-char-p sub-character)
    (error "the digit ~S cannot follow a dispatching macro character" sub-character))
  (push (cons (char-upcase sub-character) function) (rest (dispatch-entry character (changeable-readtable readtable))))
  t)
