;;;; What the REPL and `draw` do in LISP. It is loaded as one more file of the library, so no executable holds it.

;;; Entries

(defvar *entry-stream* nil)
(defvar *entry-name* nil)

(defun open-entry (name text)
  (setq *entry-name* name
        *entry-stream* (make-string-input-stream text)))

(defun read-entry-form ()
  (let ((*source-stream* *entry-stream*)
        (*source-name* *entry-name*)
        (*source-number* (%source-file *entry-name*))
        (*source-line* 0)
        (*source-line-start* 0)
        (*source-line-end* -1)
        (stream (shiftf *entry-stream* nil)))
    ;; After an error of the reader, the rest of the entry is dropped.
    (prog1 (read-outermost stream)
      (setq *entry-stream* stream))))

;; Evaluates the next form of the entry, and gives the list of its values, or T if there is no more.
(defun answer-entry-form ()
  (let* ((*places* (%make-table 0))
         (form (if *entry-stream* (read-entry-form) 'nothing-read)))
    (if (eq form 'nothing-read)
        t
        (values (with-simple-restart (abort "Return to the prompt.")
                  (remember-entry form (multiple-value-list (eval (setq - form)))))))))

(defun remember-entry (form results)
  (shiftf +++ ++ + form)
  (shiftf /// // / results)
  (shiftf *** ** * (first results))
  (when *after-each-form*
    (funcall *after-each-form* *))
  results)

(defun print-entry-values (results)
  (format *process-output* "~@[~&~{~S~%~}~]" results))

;; The REPL or the user has ended the line, unknown to the streams.
(defun note-fresh-line ()
  (setf (stream-known-column *process-output*) 0
        (stream-known-column *process-errors*) 0))

(defun prompt-name ()
  (or (first (sort (remove nil (cons (package-name *package*) (copy-list (package-nicknames *package*)))) #'<
                   :key #'length))
      ""))

;;; Drawing

;; A list of the value of the last form that was loaded.
(defvar *last-loaded* '())

(defun keep-loaded-values ()
  (setq *after-each-form* (lambda (value) (setq *last-loaded* (list value)))))

(defun last-loaded () *last-loaded*)

(defun short-text (object)
  (simple-text (write-to-string object :escape t :readably nil :pretty nil :length 20 :level 3)))

;;; Definitions

;; For each name, the forms that have defined it, each with its place. The latest is first.
(defvar *definitions* (make-hash-table :test 'equal))
;; The names of the functions that have been defined since they were last checked.
(defvar *unchecked-names* '())

(defun note-definition (form)
  (when (and (proper-list-p form) (rest form) *places*)
    (let ((name (if (eq (first form) 'defstruct) (if (consp (second form)) (caadr form) (second form)) (second form))))
      (setf (gethash name *definitions*)
            (acons form (%table-get *places* form nil)
                   (remove (definition-key form) (gethash name *definitions*)
                           :key (lambda (entry) (definition-key (car entry))) :test #'equal)))
      (when (and (eq (first form) 'defun) (function-name-p name))
        (pushnew name *unchecked-names* :test #'equal)))))

;; A definition takes the place of an earlier one with an EQUAL key.
(defun definition-key (form)
  (case (first form)
    ((defun defmacro defgeneric) 'function)
    ((defvar defparameter defconstant) 'variable)
    (defmethod (loop for part in (cddr form)
                     collect (if (listp part) (mapcar (lambda (it) (and (consp it) (rest it))) part) part)
                     until (listp part)))
    (t 'type)))

(defun keep-definitions ()
  (dolist (definer '(defun defmacro defgeneric defmethod defvar defparameter defconstant
                     defstruct defclass define-condition deftype))
    (let ((expander (%get definer '%macro)))
      (%put definer '%macro (lambda (form environment)
                              (prog1 (funcall expander form environment)
                                (note-definition form)))))))

(defun take-unchecked-functions ()
  (loop for name in (reverse (shiftf *unchecked-names* '()))
        when (%function (%function-symbol name)) collect it))

;;; Names

;; The package that TEXT names before a colon, whether it asks for an external symbol, and the index of what follows.
(defun split-typed-name (text)
  (let ((first (position #\: text))
        (last (position #\: text :from-end t)))
    (cond ((null first) (values *package* nil 0))
          ((zerop first) (values (find-package "KEYWORD") t 1))
          (t (values (find-package (string-upcase (subseq text 0 first))) (= first last) (1+ last))))))

;; A list of the symbol that TEXT names, if there is one. Unlike the reader, it makes none.
(defun typed-symbol (text)
  (multiple-value-bind (package external-p start) (split-typed-name text)
    (declare (ignore external-p))
    (loop for name in (list (string-upcase (subseq text start)) (string-trim "|" (subseq text start)))
          when (and package (nth-value 1 (find-symbol name package)))
            return (list (find-symbol name package)))))

(defun has-meaning-p (symbol)
  (or (fboundp symbol) (boundp symbol) (%get symbol '%kind) (%get symbol '%symbol-macro) (find-class symbol nil)
      (gethash symbol *definitions*)
      (and (symbol-package symbol) (eq (nth-value 1 (find-symbol (symbol-name symbol) (symbol-package symbol))) :external))))

(defun meaningful-symbols (package external-p)
  (let ((found '()))
    (if external-p
        (do-external-symbols (symbol package) (push symbol found))
        (do-symbols (symbol package) (when (has-meaning-p symbol) (push symbol found))))
    found))

;; The names that start as TEXT does, in capitals, and the packages that do.
(defun completions-of (text)
  (multiple-value-bind (package external-p start) (split-typed-name text)
    (let ((qualifier (string-upcase (subseq text 0 start))))
      (loop for name in (nconc (and package (mapcar #'symbol-name (meaningful-symbols package external-p)))
                               (and (zerop start) (package-qualifiers)))
            when (eql (search (string-upcase (subseq text start)) name) 0)
              collect (join-names qualifier name)))))

(defun package-qualifiers ()
  (loop for package in (list-all-packages)
        nconc (loop for name in (cons (package-name package) (package-nicknames package))
                    collect (join-names name ":"))))

;; The function that TEXT names, or NIL.
(defun typed-function (text)
  (let ((found (typed-symbol text)))
    (and found (%function (%function-symbol (first found))))))

(defun program-defines-p (text)
  (let ((found (typed-symbol text)))
    (and found (gethash (first found) *definitions*) t)))

;;; Help

;; A list of the name with its package, and then the help on each of its meanings. A help is a
;; list of its usage, its kind, its documentation and its packed place.
(defun help-on (text)
  (let ((found (typed-symbol text)))
    (and found (has-meaning-p (first found)) (symbol-help (first found)))))

(defun symbol-help (symbol)
  (cons (join-names (if (symbol-package symbol) (package-name (symbol-package symbol)) "") ":" (symbol-name symbol))
        (remove nil (list (function-help symbol) (variable-help symbol) (type-help symbol)))))

;; The help on each symbol that can be written with no package, or that a package exports.
(defun all-help ()
  (let ((symbols (make-hash-table)))
    (dolist (package (remove (find-package "KEYWORD") (list-all-packages)))
      (dolist (symbol (meaningful-symbols package (not (eq package *package*))))
        (setf (gethash symbol symbols) t)))
    (loop for symbol being the hash-keys of symbols collect (symbol-help symbol))))

(defun definition-of (symbol key)
  (find key (gethash symbol *definitions*) :key (lambda (entry) (definition-key (car entry)))))

(defun make-help (usage kind documentation definition)
  (list (simple-text (write-to-string usage :escape nil :readably nil :pretty nil :length 50 :level 4))
        (simple-text kind)
        (simple-text (or documentation ""))
        (cdr definition)))

(defun function-help (symbol)
  (when (and (fboundp symbol) (not (special-operator-p symbol)))
    (let ((definition (or (definition-of symbol 'function) (method-definition symbol))))
      (make-help (cons symbol (if definition (written-parameters (car definition)) '("...")))
                 (cond ((macro-function symbol) "macro")
                       ((generic-function-p (fdefinition symbol)) "generic function")
                       (t "function"))
                 (documentation symbol 'function)
                 definition))))

(defun method-definition (symbol)
  (find 'defmethod (gethash symbol *definitions*) :key #'caar :from-end t))

;; The lambda list of a definition, with no defaults or specializers. That of a macro keeps its patterns.
(defun written-parameters (form)
  (let ((lambda-list (find-if #'listp (cddr form))))
    (if (and (proper-list-p lambda-list) (not (eq (first form) 'defmacro)))
        (mapcar (lambda (parameter) (if (consp parameter) (first parameter) parameter)) lambda-list)
        lambda-list)))

(defun variable-help (symbol)
  (when (or (boundp symbol) (%get symbol '%kind))
    (make-help (if (keywordp symbol) (short-text symbol) symbol)
               (cond ((keywordp symbol) "keyword") ((constantp symbol) "constant") (t "variable"))
               (format nil "~@[~A~%~]~@[Value: ~A~]" (documentation symbol 'variable)
                       (and (boundp symbol) (short-text (symbol-value symbol))))
               (definition-of symbol 'variable))))

(defun type-help (symbol)
  (let ((definition (definition-of symbol 'type)))
    (when definition
      (make-help symbol
                 (ecase (caar definition)
                   (defstruct "structure") (defclass "class") (define-condition "condition") (deftype "type"))
                 (documentation symbol 'type)
                 definition))))

;; The forms that have defined the name TEXT, laid out within WIDTH columns.
(defun definitions-text (text width)
  (let ((*print-pretty* t) (*print-right-margin* width) (*print-length* nil) (*print-level* nil) (*print-lines* nil)
        (*print-readably* nil)
        (found (typed-symbol text)))
    (simple-text (format nil "~{~S~%~^~%~}" (and found (reverse (mapcar #'car (gethash (first found) *definitions*))))))))

;; Whether TEXT names a macro that has &BODY in its lambda list, or an operator of the core that is laid out as one.
(defun takes-body-p (text)
  (let ((symbol (first (typed-symbol text))))
    (or (%get symbol '%body-position)
        (eql (search "DEF" (symbol-name symbol)) 0)
        (member symbol '(block catch eval-when flet labels lambda let let* locally macrolet progn symbol-macrolet
                         unless unwind-protect when)))))
