;;;; WRITE and its kin, the choice of how an object is printed, and the labels of *PRINT-CIRCLE*.

;; Each keyword of WRITE with the variable that it binds.
(defvar *writer-options*
  '(:array *print-array* :base *print-base* :case *print-case* :circle *print-circle* :escape *print-escape*
    :gensym *print-gensym* :length *print-length* :level *print-level* :lines *print-lines*
    :miser-width *print-miser-width* :pprint-dispatch *print-pprint-dispatch* :pretty *print-pretty*
    :radix *print-radix* :readably *print-readably* :right-margin *print-right-margin*))

;; A call whose keywords are written out binds only the variables that it names. STREAM-P says if it takes :STREAM.
(defun writer-call-form (form worker object options stream-p)
  (if (settled-options-p options (remove-if-not #'keywordp (cons (and stream-p :stream) *writer-options*)))
      (with-gensyms (value stream)
        `(let ((,value ,object)
               ,@(loop for (key option) on options by #'cddr
                       collect (list (getf *writer-options* key stream) option)))
           (,worker ,value ,@(and (get-properties options '(:stream)) (list stream)))))
      form))

(defmacro define-writer (name worker &rest stream)
  `(progn (defun ,name (object &key ,@stream ,@(loop for (key variable) on *writer-options* by #'cddr
                                                     collect `((,key ,variable) ,variable)))
            (,worker object ,@stream))
          (define-compiler-macro ,name (&whole form object &rest options)
            (writer-call-form form ',worker object options ,(consp stream)))))

(defun write-object (object &optional stream)
  (output-object object (output-stream-of stream))
  object)

(define-writer write write-object stream)
(define-writer write-to-string object-to-string)

(defun prin1 (object &optional stream)
  (output-with-escapes object (output-stream-of stream))
  object)

(defun princ (object &optional stream)
  (output-without-escapes object (output-stream-of stream))
  object)

(defun print (object &optional stream)
  (let ((stream (output-stream-of stream)))
    (put-char #\Newline stream)
    (output-with-escapes object stream)
    (put-char #\Space stream)
    object))

(defun pprint (object &optional stream)
  (let ((stream (output-stream-of stream))
        (*print-pretty* t))
    (put-char #\Newline stream)
    (output-with-escapes object stream)
    (values)))

;; Whether the program has put entries of its own in force, which may apply to any object.
(definline custom-pprint-dispatch-p ()
  (and *print-pretty* (pprint-dispatch-table-entries *print-pprint-dispatch*)))

(defun output-with-escapes (object stream)
  (if *print-escape*
      (output-object object stream)
      (let ((*print-escape* t))
        (output-object object stream))))

;; An integer's digits are made as a string anyway.
(defmacro define-string-printer (name output)
  `(defun ,name (object)
     (if (and (%fixnump object) (not (or *print-radix* (custom-pprint-dispatch-p))))
         (integer-to-string object *print-base*)
         (with-output-to-string (stream)
           (,output object stream)))))

(define-string-printer object-to-string output-object)
(define-string-printer prin1-to-string output-with-escapes)
(define-string-printer princ-to-string output-without-escapes)

;; The commonest objects are written with no special binding.
(defun output-without-escapes (object stream)
  (let ((plain (not (or *print-circle* *print-readably* (custom-pprint-dispatch-p)))))
    (cond ((and plain (%fixnump object)) (output-integer object stream))
          ((and plain (stringp object)) (write-string object stream))
          ((and plain (symbolp object)) (output-name-in-case (symbol-name object) stream))
          ((and plain (characterp object)) (put-char object stream))
          (t (let ((*print-escape* nil)
                   (*print-readably* nil))
               (output-object object stream))))))

;; Prints OBJECT as all the printer's variables say. STREAM is a stream, not a designator.
(defun output-object (object stream)
  (if (and *print-circle* (labelled-when-shared-p object))
      (output-possibly-shared object stream)
      (output-unlabelled object stream)))

(defun output-unlabelled (object stream)
  (if *print-pretty*
      (output-prettily object stream)
      (output-plainly object stream)))

(defun output-plainly (object stream)
  (cond ((symbolp object) (output-symbol object stream))
        ((integerp object) (output-integer object stream))
        ((consp object) (output-list object stream))
        ((stringp object) (output-string object stream))
        ((floatp object) (output-float object stream))
        ((characterp object) (output-character object stream))
        ((%ratiop object) (output-ratio object stream))
        ((%complexp object) (output-complex object stream))
        ((arrayp object) (output-array object stream))
        ((or (structure-p object) (instance-p object)) (print-object object stream))
        (t (output-system-object object stream))))

;;; Shared structure
;;;
;;; Under *PRINT-CIRCLE* an object is printed twice. The first pass writes nothing, and finds the parts that it meets
;;; more than once. So the parts that a program's own methods print are found too.

;; Maps each part to :ONCE, to :SHARED, or to its label when that has been written.
(defvar *circle-table* nil)

;; The last label that was given, or NIL during the first pass.
(defvar *circle-label* nil)

;; The object that has just been looked up. The logical block that prints it must not count it again.
(defvar *circle-current* nil)

(defun labelled-when-shared-p (object)
  (not (or (numberp object) (characterp object) (and (symbolp object) (symbol-package object)))))

(defun output-possibly-shared (object stream)
  (call-with-circle-label object stream
                          (lambda (stream)
                            (let ((*circle-current* object))
                              (output-unlabelled object stream)))))

;; Calls FUNCTION with a stream to print OBJECT there, unless a reference to its label will do.
(defun call-with-circle-label (object stream function)
  (if *circle-table*
      (when (or (null object) (note-circle-part object stream))
        (funcall function stream))
      (let ((*circle-table* (make-hash-table :test 'eq))
            (*circle-label* nil))
        (call-with-circle-label object (make-broadcast-stream) function)
        (setq *circle-label* 0)
        (call-with-circle-label object stream function))))

;; Writes the label of OBJECT if it needs one, and says whether the object itself must follow.
(defun note-circle-part (object stream)
  (let ((entry (gethash object *circle-table*)))
    (flet ((write-label (label suffix)
             (put-char #\# stream)
             (put-text (integer-to-string label 10) stream)
             (put-char suffix stream)))
      (cond ((null *circle-label*)
             (setf (gethash object *circle-table*) (if entry :shared :once))
             (null entry))
            ((eq entry :shared)
             (write-label (setf (gethash object *circle-table*) (incf *circle-label*)) #\=)
             t)
            ((integerp entry) (write-label entry #\#) nil)
            (t t)))))

;; Whether the rest of a list needs a label, and so must be written after a dot.
(defun shared-tail-p (tail)
  (when (and *print-circle* *circle-table*)
    (let ((entry (gethash tail *circle-table*)))
      (unless (or entry *circle-label*)
        (setf (gethash tail *circle-table*) :once))
      (and entry (or (null *circle-label*) (not (eq entry :once)))))))

;;; Questions

(defun y-or-n-p (&optional control &rest arguments)
  (ask-until-answered control arguments "y" "n"
                      (lambda (line word) (and (plusp (length line)) (char-equal (char line 0) (char word 0))))))

(defun yes-or-no-p (&optional control &rest arguments)
  (write-char (code-char 7) *query-io*)
  (ask-until-answered control arguments "yes" "no" #'string-equal))

(defun ask-until-answered (control arguments yes no matches)
  (loop
    (fresh-line *query-io*)
    (when control
      (format *query-io* "~? " control arguments))
    (format *query-io* "(~A or ~A) " yes no)
    (finish-output *query-io*)
    (let ((line (string-trim " " (read-line *query-io*))))
      (cond ((funcall matches line yes) (return t))
            ((funcall matches line no) (return nil))))
    (format *query-io* "~&Please type \"~A\" for yes or \"~A\" for no.~%" yes no)))
