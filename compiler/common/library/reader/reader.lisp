;;;; The reader's algorithm, and lists.
;;;;
;;;; It is interpreted while a program starts, so its usual way goes over a stream's buffer a run at a time.

(defvar *read-base* 10)
(defvar *read-default-float-format* 'single-float)
(defvar *read-eval* t)
(defvar *read-suppress* nil)

;; Pairs of a number and what #n= has given it in the outermost call of READ.
(defvar *read-labels* '())
(defvar *backquote-depth* 0)

;;; Places in a source file

;; The core looks here for the place of each list of the form that is being loaded.
(defvar *places* nil)

;; The stream of the file that is being loaded, which has all of the text in its buffer, and the file's name and number.
(defvar *source-stream* nil)
(defvar *source-name* nil)
(defvar *source-number* nil)

;; The last line that was asked about: its number, where it starts, and where it ends.
(defvar *source-line* 0)
(defvar *source-line-start* 0)
(defvar *source-line-end* -1)

(defun find-source-line (index)
  (let ((stream *source-stream*))
    (when (< index *source-line-start*)
      (setq *source-line* 0 *source-line-end* -1))
    (loop while (> index *source-line-end*)
          do (setq *source-line* (1+ *source-line*)
                   *source-line-start* (1+ *source-line-end*)
                   *source-line-end* (%find-element (stream-buffer stream) *source-line-start* (stream-limit stream)
                                                    #\Newline)))))

;; The place of the character of the source that comes just before INDEX.
(defun source-place (index)
  (unless (and (< *source-line-start* index) (<= index *source-line-end*))
    (find-source-line (1- index)))
  (%place *source-number* *source-line* (- index *source-line-start*)))

;;; Errors

(define-condition misread-error (reader-error simple-condition) ()
  (:report report-simple-message))

(define-condition misread-package-error (misread-error package-error) ()
  (:report report-simple-message))

(define-condition unfinished-form-error (end-of-file simple-condition) ()
  (:report report-simple-message))

;; Signals a condition of TYPE about the character of STREAM before INDEX. For a source file it says where that is.
(defun signal-misreading (type stream index control arguments &rest initargs)
  (when (and (eq stream *source-stream*) (plusp index))
    (find-source-line (1- index))
    (setq arguments (list *source-name* *source-line* (- index *source-line-start*) control arguments)
          control "~A:~D:~D: ~?"))
  (apply #'error type :stream stream :format-control control :format-arguments arguments initargs))

(defun misread (stream control &rest arguments)
  (signal-misreading 'misread-error stream (stream-index stream) control arguments))

;; The input has ended inside WHAT, whose first character came just before the index START.
(defun unfinished (stream what &optional (start (stream-index stream)))
  (signal-misreading 'unfinished-form-error stream start "the input ends inside ~A" (list what)))

;;; Objects

;; Takes the next character that is not white space, or gives NIL at the end.
(defun take-significant-char (stream)
  (let* ((buffer (stream-buffer stream))
         (limit (stream-limit stream))
         (index (%scan buffer (stream-index stream) limit (readtable-own-runs *readtable*) :blank)))
    (cond ((and (< index limit) (< (%char-code (%ref buffer index)) 128))
           (setf (stream-index stream) (1+ index))
           (%ref buffer index))
          (t (setf (stream-index stream) index)
             (let ((character (take-char stream)))
               (if (and character (eq (character-syntax character *readtable*) :whitespace))
                   (take-significant-char stream)
                   character))))))

;; Reads what starts with CHARACTER. That is NOTHING-READ for a comment, and CONSING-DOT for a dot alone.
(defun read-starting-with (character stream)
  (let ((function (character-macro character *readtable*)))
    (if function
        (let* ((results (%all (funcall function stream character)))
               (object (%value-at results 0)))
          (if (or object (%bundle-list results)) object 'nothing-read))
        (read-token stream character))))

;; The next object, or NOTHING-READ at the end.
(defun read-next-object (stream)
  (loop (let* ((character (or (take-significant-char stream) (return 'nothing-read)))
               (object (read-starting-with character stream)))
          (cond ((eq object 'consing-dot) (misread stream "a dot can only stand before the last element of a list"))
                ((not (eq object 'nothing-read)) (return (if *read-suppress* nil object)))))))

;; The next object, which is a part of another.
(defun read-part (stream)
  (let* ((start (stream-index stream))
         (object (read-next-object stream)))
    (if (eq object 'nothing-read) (unfinished stream "an object" start) object)))

(defun read-outermost (stream)
  (let ((*read-labels* '())
        (*backquote-depth* 0))
    (read-next-object stream)))

(defun read-preserving-whitespace (&optional stream (eof-error-p t) eof-value recursive-p)
  (let* ((stream (input-stream-of stream))
         (object (if recursive-p (read-next-object stream) (read-outermost stream))))
    (if (eq object 'nothing-read) (input-has-ended stream eof-error-p eof-value) object)))

(defun read (&optional stream (eof-error-p t) eof-value recursive-p)
  (let* ((stream (input-stream-of stream))
         (object (read-preserving-whitespace stream eof-error-p 'nothing-read recursive-p)))
    (cond ((eq object 'nothing-read) eof-value)
          (t (unless (or recursive-p (input-would-wait-p stream))
               (let ((next (coming-char stream)))
                 (when (and next (eq (character-syntax next *readtable*) :whitespace))
                   (take-char stream))))
             object))))

(defun read-from-string (string &optional (eof-error-p t) eof-value &key (start 0) end preserve-whitespace)
  (let* ((stream (make-string-input-stream string start end))
         (object (if preserve-whitespace
                     (read-preserving-whitespace stream eof-error-p eof-value)
                     (read stream eof-error-p eof-value))))
    (values object (stream-index stream))))

;;; Lists

;; Reads objects up to the character CLOSING.
(defun read-elements (stream closing allows-dot)
  (let* ((start (stream-index stream))
         (head (list nil))
         (tail head))
    (loop (let ((character (take-significant-char stream)))
            (cond ((eq character closing) (return (cdr head)))
                  ((null character) (unfinished stream "this list" start)))
            (let ((object (read-starting-with character stream)))
              (cond ((eq object 'nothing-read))
                    ((not (eq object 'consing-dot)) (setq tail (%set-cdr tail (list object))))
                    ((or (eq tail head) (not allows-dot)) (misread stream "a dot cannot stand here"))
                    (t (let ((rest (read-elements stream closing nil)))
                         (unless (and rest (null (cdr rest)))
                           (misread stream "exactly one object must follow the dot in a list"))
                         (%set-cdr tail (car rest))
                         (return (cdr head))))))))))

(defun read-list (stream character)
  (declare (ignore character))
  (let* ((place (and (eq stream *source-stream*) (source-place (stream-index stream))))
         (list (read-elements (checked-stream stream) #\) t)))
    (when (and place list)
      (%table-put *places* list place))
    list))

(defun read-delimited-list (character &optional stream recursive-p)
  (let ((list (if recursive-p
                  (read-elements (input-stream-of stream) character nil)
                  (let ((*read-labels* '()))
                    (read-elements (input-stream-of stream) character nil)))))
    (if *read-suppress* nil list)))
