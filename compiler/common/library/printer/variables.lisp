;;;; The variables that control the printer, and the macros that the rest of it is written with.

(defvar *print-array* t)
(defvar *print-base* 10)
(defvar *print-case* :upcase)
(defvar *print-circle* nil)
(defvar *print-escape* t)
(defvar *print-gensym* t)
(defvar *print-length* nil)
(defvar *print-level* nil)
(defvar *print-lines* nil)
(defvar *print-miser-width* nil)
(defvar *print-pretty* t)
(defvar *print-radix* nil)
(defvar *print-readably* nil)
(defvar *print-right-margin* nil)

;; A table holds only the program's own entries, best first. Behind them are the standard layouts, which are code.
(defstruct (pprint-dispatch-table (:built-in t) (:copier nil) (:constructor make-pprint-dispatch-table (entries)))
  entries)

(defvar *standard-pprint-dispatch* (make-pprint-dispatch-table nil))
(defvar *print-pprint-dispatch* (make-pprint-dispatch-table nil))

;; How many lists, arrays and logical blocks enclose the object that is being printed.
(defvar *print-depth* 0)

(definline print-escape-p ()
  (or *print-escape* *print-readably*))

;; Whether *PRINT-LENGTH* allows no more elements after the first COUNT.
(definline print-length-reached-p (count)
  (and *print-length* (not *print-readably*) (>= count *print-length*)))

(definline print-level-reached-p ()
  (and *print-level* (not *print-readably*) (>= *print-depth* *print-level*)))

;; Runs BODY one level down, unless *PRINT-LEVEL* cuts the object off.
(defmacro with-deeper-print-level ((stream) &body body)
  `(if (print-level-reached-p)
       (put-char #\# ,stream)
       (let ((*print-depth* (1+ *print-depth*)))
         ,@body)))

(definline put-text (simple-string stream)
  (put-string simple-string stream 0 (%length simple-string)))

(defun write-repeated-char (char count stream)
  (if (and (eq char #\Space) (> count 1))
      (loop for left from count above 0 by 32
            do (put-string "                                " stream 0 (min left 32)))
      (dotimes (i count)
        (write-char char stream))))

;;; Standard syntax

(defmacro with-standard-io-syntax (&body body)
  `(call-with-standard-io-syntax (lambda () ,@body)))

(defun call-with-standard-io-syntax (function)
  (let ((*package* (find-package "COMMON-LISP-USER"))
        (*print-array* t)
        (*print-base* 10)
        (*print-case* :upcase)
        (*print-circle* nil)
        (*print-escape* t)
        (*print-gensym* t)
        (*print-length* nil)
        (*print-level* nil)
        (*print-lines* nil)
        (*print-miser-width* nil)
        (*print-pprint-dispatch* *standard-pprint-dispatch*)
        (*print-pretty* nil)
        (*print-radix* nil)
        (*print-readably* t)
        (*print-right-margin* nil)
        (*read-base* 10)
        (*read-default-float-format* 'single-float)
        (*read-eval* t)
        (*read-suppress* nil)
        (*readtable* *standard-readtable*))
    (funcall function)))

;;; Logical blocks

(defmacro pprint-logical-block ((stream-symbol object &key (prefix nil prefix-p) (per-line-prefix nil per-line-p)
                                                           (suffix ""))
                                &body body)
  (when (and prefix-p per-line-p)
    (malformed "PPRINT-LOGICAL-BLOCK takes :PREFIX or :PER-LINE-PREFIX, but not both."))
  (let ((stream (case stream-symbol
                  ((nil) '*standard-output*)
                  ((t) '*terminal-io*)
                  (t stream-symbol))))
    (with-gensyms (items name)
      `(call-with-logical-block
        ,stream ,object ,(cond (prefix-p prefix) (per-line-p per-line-prefix) (t "")) ,per-line-p ,suffix
        (lambda (,stream ,items)
          (block ,name
            (macrolet ((pprint-pop ()
                         '(if (block-items-continue-p ,items ,stream) (pop-block-item ,items) (return-from ,name nil)))
                       (pprint-exit-if-list-exhausted ()
                         '(unless (block-items-rest ,items) (return-from ,name nil))))
              ,@body)))))))

(defmacro pprint-pop ()
  (malformed "PPRINT-POP must be inside PPRINT-LOGICAL-BLOCK."))

(defmacro pprint-exit-if-list-exhausted ()
  (malformed "PPRINT-EXIT-IF-LIST-EXHAUSTED must be inside PPRINT-LOGICAL-BLOCK."))

;; What is left of the list of a logical block, and how many elements have been taken.
(defstruct (block-items (:copier nil) (:predicate nil) (:constructor make-block-items (rest)))
  rest
  (count 0))

;;; Objects that cannot be read back

(defmacro print-unreadable-object ((object stream &key type identity) &body body)
  `(write-unreadable-object ,object ,stream ,type ,identity ,(and body `(lambda () ,@body))))
