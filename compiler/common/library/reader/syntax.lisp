;;;; The standard macro characters.

(defun read-unmatched-parenthesis (stream character)
  (declare (ignore character))
  (misread (checked-stream stream) "this parenthesis closes no list"))

(defun read-quoted (stream character)
  (declare (ignore character))
  (list 'quote (read-part (checked-stream stream))))

(defun read-comment (stream character)
  (declare (ignore character))
  (checked-stream stream)
  (setf (stream-index stream)
        (%find-element (stream-buffer stream) (stream-index stream) (stream-limit stream) #\Newline))
  (loop for next = (take-char stream)
        until (or (null next) (eq next #\Newline)))
  (values))

;; A string with no escape is copied straight from the buffer, unless the program has made escapes of its own.
(defun read-string (stream closing)
  (let* ((buffer (stream-buffer (checked-stream stream)))
         (start (stream-index stream))
         (end (%find-element buffer start (stream-limit stream) closing))
         (syntax (readtable-own-syntax *readtable*)))
    (cond ((and (< end (stream-limit stream))
                (= (%find-element buffer start end #\\) end)
                (= (%find-element syntax 0 92 :single-escape) 92)
                (= (%find-element syntax 93 128 :single-escape) 128)
                (null (readtable-own-others *readtable*)))
           (setf (stream-index stream) (1+ end))
           (string-piece buffer start end))
          (t (flet ((next () (or (take-char stream) (unfinished stream "this string" start))))
               (with-output-to-string (text)
                 (loop for character = (next)
                       until (eq character closing)
                       do (put-char (if (eq (character-syntax character *readtable*) :single-escape) (next) character)
                                    text))))))))

(defun read-backquoted (stream character)
  (declare (ignore character))
  (let ((*backquote-depth* (1+ *backquote-depth*)))
    (list 'quasiquote (read-part (checked-stream stream)))))

(defun read-unquoted (stream character)
  (declare (ignore character))
  (unless (or (plusp *backquote-depth*) *read-suppress*)
    (misread (checked-stream stream) "this comma is not inside a backquote"))
  (let ((splices (member (coming-char (checked-stream stream)) '(#\@ #\.)))
        (*backquote-depth* (1- *backquote-depth*)))
    (when splices
      (take-char stream))
    (list (if splices 'unquote-splicing 'unquote) (read-part stream))))

(defun read-dispatching (stream character)
  (let ((number nil))
    (loop (let* ((next (or (take-char (checked-stream stream)) (unfinished stream "an object")))
                 (digit (digit-char-p next)))
            (if digit
                (setq number (+ (* 10 (or number 0)) digit))
                (let ((function (get-dispatch-macro-character character next)))
                  (return (cond (function (funcall function stream next number))
                                (*read-suppress* (values))
                                (t (misread stream "~C~C has no meaning" character next))))))))))

;;; What follows #

(defmacro define-sharp-syntax (name (&optional (number (gensym))) &body body)
  `(defun ,name (stream sub-character ,number)
     (declare (ignorable sub-character ,number))
     (checked-stream stream)
     ,@body))

(define-sharp-syntax read-illegal-sharp ()
  (misread stream "#~:C cannot be read" sub-character))

(define-sharp-syntax read-function-name ()
  (list 'function (read-part stream)))

(define-sharp-syntax read-character ()
  (let ((first (or (take-char stream) (unfinished stream "a character")))
        (rest (collect-token stream (take-char stream))))
    (cond (*read-suppress* nil)
          ((= (%length rest) 0) first)
          (t (let ((name (join-names (string (char-upcase first)) rest)))
               (or (name-char name) (misread stream "there is no character named ~A" name)))))))

;; A vector of ELEMENTS, whose last is repeated if LENGTH asks for more.
(defun vector-as-read (elements length element-type stream)
  (let ((count (length elements)))
    (when (and length (or (> count length) (and (= count 0) (> length 0))))
      (misread stream "a vector of length ~D cannot be made of ~D element~:P" length count))
    (if elements
        (replace (make-array (or length count) :element-type element-type :initial-element (first (last elements)))
                 elements)
        (make-array 0 :element-type element-type))))

(define-sharp-syntax read-vector (length)
  (let ((elements (read-elements stream #\) nil)))
    (unless *read-suppress*
      (vector-as-read elements length t stream))))

(define-sharp-syntax read-bit-vector (length)
  (multiple-value-bind (token colons escape) (collect-token stream (take-char stream))
    (declare (ignore colons))
    (unless *read-suppress*
      (vector-as-read (loop for character across token
                            collect (or (and (not escape) (digit-char-p character 2))
                                        (misread stream "~A is not made of bits" token)))
                      length 'bit stream))))

(define-sharp-syntax read-uninterned-symbol ()
  (multiple-value-bind (token colons) (collect-token stream (take-char stream))
    (cond (*read-suppress* nil)
          (colons (misread stream "#:~A has a package marker" token))
          (t (make-symbol token)))))

(define-sharp-syntax read-evaluated ()
  (let ((form (let ((*backquote-depth* 0)) (read-part stream))))
    (cond (*read-suppress* nil)
          (*read-eval* (values (eval form)))
          (t (misread stream "#. cannot be read while *READ-EVAL* is NIL")))))

(define-sharp-syntax read-in-radix (number)
  (let ((radix (case (char-upcase sub-character) (#\B 2) (#\O 8) (#\X 16) (t number))))
    (cond (*read-suppress* (collect-token stream (take-char stream)) nil)
          ((not (typep radix '(integer 2 36))) (misread stream "#R needs a radix from 2 to 36"))
          (t (let ((object (let ((*read-base* radix)) (read-part stream))))
               (if (rationalp object) object (misread stream "~S is not a rational in radix ~D" object radix)))))))

(define-sharp-syntax read-complex ()
  (let ((parts (read-part stream)))
    (cond (*read-suppress* nil)
          ((typep parts '(cons real (cons real null))) (complex (first parts) (second parts)))
          (t (misread stream "#C needs a list of two real numbers, not ~S" parts)))))

(define-sharp-syntax read-array (rank)
  (let ((contents (read-part stream)))
    (cond (*read-suppress* nil)
          (rank (make-array (loop repeat rank
                                  for level = contents then (if (plusp (length level)) (elt level 0) level)
                                  unless (typep level 'sequence)
                                    do (misread stream "~S has too few levels for an array of rank ~D" contents rank)
                                  collect (length level))
                            :initial-contents contents))
          ;; With no rank, it is #A(dimensions element-type . contents).
          ((typep contents '(cons t cons))
           (make-array (first contents) :element-type (second contents) :initial-contents (cddr contents)))
          (t (misread stream "#A needs a rank")))))

(define-sharp-syntax read-structure ()
  (let ((form (read-part stream)))
    (unless *read-suppress*
      (unless (and (typep form '(cons symbol)) (proper-list-p form) (evenp (length (rest form))))
        (misread stream "#S needs a list of a name, and of slots with their values"))
      (let ((layout (find-layout (first form))))
        (apply (or (and layout (structure-constructor layout))
                   (misread stream "~S is not a structure with a standard constructor" (first form)))
               (loop for (slot value) on (rest form) by #'cddr
                     collect (intern (string slot) "KEYWORD")
                     collect value))))))

(define-sharp-syntax read-pathname ()
  (let ((name (read-part stream)))
    (unless *read-suppress*
      (pathname name))))

(define-sharp-syntax read-block-comment ()
  (let ((start (1- (stream-index stream)))
        (depth 1))
    (loop (let ((character (or (take-char stream) (unfinished stream "this comment" start))))
            (cond ((and (eq character #\|) (eq (coming-char stream) #\#))
                   (take-char stream)
                   (when (zerop (decf depth))
                     (return (values))))
                  ((and (eq character #\#) (eq (coming-char stream) #\|))
                   (take-char stream)
                   (incf depth)))))))

;;; Features

(defvar *features* (list :lisp60 :common-lisp :ansi-cl :ieee-floating-point :unix :linux :64-bit :little-endian))

(defun feature-holds-p (expression stream)
  (flet ((holds (part) (feature-holds-p part stream)))
    (cond ((symbolp expression) (member expression *features*))
          ((typep expression '(cons (member :not not) (cons t null))) (not (holds (second expression))))
          ((typep expression '(cons (member :and and))) (every #'holds (rest expression)))
          ((typep expression '(cons (member :or or))) (some #'holds (rest expression)))
          (t (misread stream "~S is not a feature expression" expression)))))

(define-sharp-syntax read-conditional ()
  (let ((holds (feature-holds-p (let ((*package* (find-package "KEYWORD"))
                                      (*read-suppress* nil))
                                  (read-part stream))
                                stream)))
    (if (if (eq sub-character #\+) holds (not holds))
        (read-part stream)
        (let ((*read-suppress* t))
          (read-part stream)
          (values)))))

;;; Labels

;; What #n# gives while the object with that label is still being read.
(defstruct (pending-label (:copier nil) (:constructor make-pending-label ()))
  is-used)

;; Puts OBJECT in the place of LABEL throughout OBJECT.
(defun resolve-pending-label (label object)
  (let ((seen (%make-table 0)))
    (labels ((is-new (part)
               (unless (%table-get seen part nil)
                 (%table-put seen part t)
                 t))
             (resolve (part)
               (cond ((eq part label) (setq part object))
                     ((consp part)
                      (loop for pair = part then (cdr pair)
                            while (and (consp pair) (is-new pair))
                            do (setf (car pair) (resolve (car pair)))
                               (unless (consp (cdr pair))
                                 (setf (cdr pair) (resolve (cdr pair))))))
                     ((and (typep part '(array t)) (is-new part))
                      (dotimes (index (array-total-size part))
                        (setf (row-major-aref part index) (resolve (row-major-aref part index)))))
                     ((and (structure-p part) (is-new part))
                      (loop for index from 1 to (%slot-count part)
                            do (%set-slot part index (resolve (%slot part index))))))
               part))
      (resolve object))))

(define-sharp-syntax read-labelled (number)
  (cond (*read-suppress* (values))
        ((null number) (misread stream "#= needs a number"))
        ((assoc number *read-labels*) (misread stream "the label #~D= is given twice" number))
        (t (let* ((label (make-pending-label))
                  (entry (first (push (cons number label) *read-labels*)))
                  (object (read-part stream)))
             (when (eq object label)
               (misread stream "#~D= labels nothing but itself" number))
             (setf (cdr entry) object)
             (if (pending-label-is-used label) (resolve-pending-label label object) object)))))

(define-sharp-syntax read-label-reference (number)
  (unless *read-suppress*
    (let ((object (cdr (or (assoc number *read-labels*) (misread stream "there is no label #~@[~D~]=" number)))))
      (when (pending-label-p object)
        (setf (pending-label-is-used object) t))
      object)))

;;; The standard readtable

(let ((table *standard-readtable*))
  (dolist (code '(8 58 127))
    (set-character-syntax (code-char code) table :constituent nil))
  (dolist (code '(9 10 12 13 32))
    (set-character-syntax (code-char code) table :whitespace nil))
  (set-character-syntax #\\ table :single-escape nil)
  (set-character-syntax #\| table :multiple-escape nil)

  (loop for (character name) on '(#\( read-list #\) read-unmatched-parenthesis #\' read-quoted #\; read-comment
                                  #\" read-string #\` read-backquoted #\, read-unquoted)
          by #'cddr
        do (set-macro-character character (symbol-function name) nil table))

  (make-dispatch-macro-character #\# t table)
  (dolist (code '(8 9 10 12 13 32))
    (set-dispatch-macro-character #\# (code-char code) #'read-illegal-sharp table))
  (loop for (characters name) on '("<)" read-illegal-sharp "=" read-labelled "#" read-label-reference
                                   "*" read-bit-vector "C" read-complex "A" read-array "S" read-structure
                                   "P" read-pathname "BOXR" read-in-radix "." read-evaluated "|" read-block-comment
                                   "(" read-vector "+-" read-conditional ":" read-uninterned-symbol
                                   "\\" read-character "'" read-function-name)
          by #'cddr
        do (loop for character across characters
                 do (set-dispatch-macro-character #\# character (symbol-function name) table)))

  (setq *readtable* (copy-readtable table)))
