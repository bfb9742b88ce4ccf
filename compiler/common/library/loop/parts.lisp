;;;; What the clauses of LOOP share: reading the words, binding the variables, and gathering the code.
;;;;
;;;; A loop is expanded in one pass over its clauses, each of which adds to the parts of this frame:
;;;;
;;;;   (block name
;;;;     (let (bindings)                  one LET for each clause that binds
;;;;       (tagbody
;;;;          prologue
;;;;          first steps                 give the variables their first values, and test for the end
;;;;        next-loop
;;;;          body
;;;;          later steps                 the same, for each later time round
;;;;          (go next-loop)
;;;;        end-loop)
;;;;       epilogue
;;;;       result))
;;;;
;;;; The code is written with primitives, which need no further expansion.

(defvar *loop-source*)                  ; What is still to be read.
(defvar *loop-clause*)                  ; The source from the start of the present clause, for messages.
(defvar *loop-name*)
(defvar *loop-variables*)               ; The program's variables so far.
(defvar *loop-accumulators*)
(defvar *loop-result*)

;; These lists have their newest element first.
(defvar *loop-scopes*)                  ; Lists of bindings. A binding is (variable form type).
(defvar *loop-bindings*)                ; Those of the present clause.
(defvar *loop-inner-bindings*)          ; Those of the present clause that need the values of its others.
(defvar *loop-prologue*)
(defvar *loop-first-steps*)
(defvar *loop-later-steps*)
(defvar *loop-body*)
(defvar *loop-epilogue*)

(defun loop-error (control &rest arguments)
  (malformed "~? This is in the LOOP clause that begins with~{ ~S~}."
             control arguments (subseq *loop-clause* 0 (min 4 (length *loop-clause*)))))

;;; Words

;; A word of LOOP is known by its name, whatever its package. This maps each to a keyword, the same one for synonyms.
(defvar *loop-words* (%make-table 3))

(dolist (words '((:named) (:initially) (:finally) (:with) (:for :as) (:repeat) (:do :doing) (:return)
                 (:while) (:until) (:always) (:never) (:thereis) (:when :if) (:unless) (:else) (:end) (:it) (:and)
                 (:collect :collecting) (:append :appending) (:nconc :nconcing) (:into)
                 (:count :counting) (:sum :summing) (:maximize :maximizing) (:minimize :minimizing)
                 (:of-type) (:=) (:then) (:in) (:on) (:across) (:by)
                 (:from) (:upfrom) (:downfrom) (:to) (:upto) (:downto) (:below) (:above)
                 (:being) (:the :each) (:of) (:using) (:hash-key :hash-keys) (:hash-value :hash-values)
                 (:symbol :symbols) (:present-symbol :present-symbols) (:external-symbol :external-symbols)))
  (dolist (word words)
    (%table-put *loop-words* word (car words))))

(defun loop-word (token)
  (and (%symbolp token) (%table-get *loop-words* (%symbol-name token) nil)))

(defun loop-next-word ()
  (loop-word (car *loop-source*)))

(defun loop-read-form ()
  (unless *loop-source*
    (loop-error "LOOP ends where more was expected."))
  (pop *loop-source*))

(defun loop-read-word ()
  (loop-word (loop-read-form)))

;; Reads WORD if it comes next, and says whether it did.
(defun loop-accept (word)
  (when (eq (loop-next-word) word)
    (pop *loop-source*)
    t))

(defun loop-read-compound-forms ()
  (unless (consp (car *loop-source*))
    (loop-error "A compound form was expected, not ~S." (loop-read-form)))
  (do ((forms '() (cons (pop *loop-source*) forms)))
      ((atom (car *loop-source*))
       (if (cdr forms) (cons 'progn (nreverse forms)) (car forms)))))

;;; Types

;; The standard lets only the first four stand without OF-TYPE. SBCL accepts them all.
(defvar *loop-bare-types*
  '(fixnum float t nil array atom base-char bignum bit bit-vector character compiled-function complex cons double-float
    function hash-table integer keyword list long-float null number package pathname random-state ratio rational
    readtable real sequence short-float simple-array simple-bit-vector simple-string simple-vector single-float
    standard-char stream string symbol vector))

;; The type that follows PATTERN, or NIL.
(defun loop-read-type (pattern)
  (let ((token (car *loop-source*)))
    (cond ((consp token) (and (consp pattern) (pop *loop-source*)))
          ((loop-next-word) (and (loop-accept :of-type) (loop-read-form)))
          ((member token *loop-bare-types*) (pop *loop-source*)))))

;; The value of a variable of TYPE that has not been given one.
(defun loop-default (type)
  (case (if (consp type) (car type) type)
    ((nil t list symbol boolean cons function character vector simple-vector array simple-array) nil)
    ((fixnum integer number real rational bit mod signed-byte unsigned-byte) 0)
    ((float single-float short-float) 0.0)
    ((double-float long-float) 0d0)
    ((string simple-string) "")
    ;; SUBTYPEP comes later in the library, whose own loops make do with the types above.
    (t (and *package* (loop-default-by-subtype type)))))

(defun loop-default-by-subtype (type)
  (dolist (zero '(0d0 0.0 0))
    (cond ((subtypep type (if (eql zero 0) 'real (type-of zero)))
           (return zero))
          ((and (floatp zero) (subtypep type `(complex ,(type-of zero))))
           (return (complex zero zero))))))

;; Whether the default of TYPE is plainly of that type.
(defun loop-default-fits-p (type)
  (case (if (consp type) (car type) type)
    ((nil t list symbol boolean fixnum number bit mod signed-byte unsigned-byte) t)
    ((integer rational real float single-float short-float double-float long-float)
     (or (atom type)
         (let ((low (cadr type))
               (high (caddr type)))
           (and (or (symbolp low) (and (numberp low) (<= low 0)))
                (or (symbolp high) (and (numberp high) (>= high 0)))))))
    (t (and *package* (subtypep `(eql ,(loop-default type)) type)))))

;;; Variables

(defun loop-claim (variable)
  (unless (symbolp variable)
    (loop-error "~S cannot be a variable." variable))
  (when (member variable *loop-variables*)
    (loop-error "The variable ~S is bound twice." variable))
  (push variable *loop-variables*))

(defun loop-bind (variable form type)
  (loop-claim variable)
  (push (list variable form type) *loop-bindings*)
  variable)

(defun loop-temporary (name form &optional type)
  (let ((variable (%make-symbol name)))
    (push (list variable form type) *loop-bindings*)
    variable))

(defun loop-inner-temporary (name form)
  (let ((variable (%make-symbol name)))
    (push (list variable form nil) *loop-inner-bindings*)
    variable))

(defun loop-bind-default (variable type)
  (let ((default (loop-default type)))
    (loop-bind variable default (if (loop-default-fits-p type) type `(or ,type (eql ,default))))))

;; A binding for each variable of PATTERN to its part of the value of SOURCE. TYPE may be a tree like the pattern.
(defun loop-pattern-bindings (pattern source type)
  (cond ((null pattern) '())
        ((atom pattern) (list (list pattern source type)))
        (t (nconc (loop-pattern-bindings (car pattern) `(%car ,source) (if (consp type) (car type) type))
                  (loop-pattern-bindings (cdr pattern) `(%cdr ,source) (if (consp type) (cdr type) type))))))

(defun loop-bind-pattern (pattern type)
  (dolist (binding (loop-pattern-bindings pattern nil type))
    (loop-bind-default (car binding) (caddr binding))))

;; Ends a clause's bindings, so that the next clause sees them.
(defun loop-close-scope ()
  (when *loop-bindings*
    (push *loop-bindings* *loop-scopes*)
    (setq *loop-bindings* '()))
  (when *loop-inner-bindings*
    (push *loop-inner-bindings* *loop-scopes*)
    (setq *loop-inner-bindings* '())))

;; A form that gives patterns their values in parallel. ASSIGNMENTS is a list of (pattern form).
(defun loop-assignment (assignments)
  (if (and (null (cdr assignments)) (atom (caar assignments)) (caar assignments))
      (cons 'setq (car assignments))
      (let ((bindings '())
            (pairs '()))
        (dolist (assignment assignments)
          (let ((value (%make-symbol "VALUE")))
            (push (list value (cadr assignment)) bindings)
            (dolist (binding (loop-pattern-bindings (car assignment) value nil))
              (setq pairs (list* (cadr binding) (car binding) pairs)))))
        `(let ,(nreverse bindings)
           (setq ,@(nreverse pairs))))))

;;; Code

(defun loop-add-step (form)
  (push form *loop-first-steps*)
  (push form *loop-later-steps*))

;; Wraps a list of forms in the LET of a scope, and gives a list again.
(defun loop-enclose (scope forms)
  (let ((bindings '()))
    (dolist (binding scope)
      (push (list (car binding) (cadr binding)) bindings)
      (unless (member (caddr binding) '(nil t))
        (push `(declare (type ,(caddr binding) ,(car binding))) forms)))
    `((let ,bindings ,@forms))))

(defun loop-assemble ()
  (let ((first *loop-first-steps*)
        (later *loop-later-steps*)
        (body (nreverse *loop-body*)))
    ;; The steps with which both lists end are needed only once, at the top of the body.
    (do () ((not (and first later (eq (car first) (car later)))))
      (push (pop first) body)
      (pop later))
    (let ((forms `((tagbody
                      ,@(nreverse *loop-prologue*)
                      ,@(nreverse first)
                    next-loop
                      ,@body
                      ,@(nreverse later)
                      (go next-loop)
                    end-loop)
                   ,@(nreverse *loop-epilogue*)
                   ,*loop-result*)))
      (dolist (scope *loop-scopes*)
        (setq forms (loop-enclose scope forms)))
      `(block ,*loop-name* ,@forms))))
